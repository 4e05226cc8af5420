import { NotFoundError } from '../core/errors.js'
import { nearest } from '../core/nearest.js'
import type { Refs, RefTarget } from './host.js'
import type { RepositoryInfo } from './repository-info.js'

/** Where git looks for a short name, in order. */
const PREFIXES = ['', 'refs/', 'refs/tags/', 'refs/heads/', 'refs/remotes/']
/** No ref is longer, since it has to fit into a path. */
const MAX_REF_LENGTH = 4096

export function isFullId(ref: string): boolean {
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/i.test(ref)
}

export function couldBeId(ref: string): boolean {
  return /^[0-9a-f]{4,64}$/i.test(ref)
}

/** The full names that these refs may stand for. Used as prefixes, they also find the refs below them. */
export function fullNamesOf(refs: readonly string[]): string[] {
  const spellings = refs
    .filter((ref) => !isFullId(ref) && ref.length <= MAX_REF_LENGTH && /^[^\0- ]+$/.test(ref))
    .flatMap((ref) => [ref, ref.normalize('NFC'), ref.normalize('NFD')])
  const names = spellings.flatMap((ref) => PREFIXES.map((prefix) => prefix + ref))
  return [...new Set(names)].filter((name) => name.startsWith('refs/'))
}

type FoundRef = RefTarget & { readonly shadowsBranch: boolean }

/** A name is also found with its accents composed differently. */
export function findRef(refs: Refs, ref: string): FoundRef | undefined {
  return findExact(refs, ref) ?? findExact(refs, ref.normalize('NFC')) ?? findExact(refs, ref.normalize('NFD'))
}

function findExact(refs: Refs, ref: string): FoundRef | undefined {
  const prefix = PREFIXES.find((candidate) => refs.has(candidate + ref))
  const target = prefix === undefined ? undefined : refs.get(prefix + ref)
  return target && { ...target, shadowsBranch: prefix === 'refs/tags/' && refs.has(`refs/heads/${ref}`) }
}

/** Reads lines of `ID NAME`, in which `NAME^{}` gives the commit behind an annotated tag. */
export function parseRefLines(lines: Iterable<string>): Refs {
  const refs = new Map<string, RefTarget>()
  for (const line of lines) {
    const [, id, name] = /^([0-9a-f]{40,64}) (HEAD|refs\/[^\0\n^]+)/.exec(line) ?? []
    if (id && name) refs.set(name, { id })
  }
  return refs
}

export function unknownRef(ref: string, refs: Refs, { fullName, defaultBranch }: RepositoryInfo): NotFoundError {
  const problem = `ref "${ref}" is not a branch, tag or commit of ${fullName}.`
  if (refs.size === 0) return new NotFoundError(`${problem} The repository is empty.`)
  const names = [...refs.keys()].flatMap((name) => /^refs\/(?:heads|tags)\/(.+)/.exec(name)?.[1] ?? [])
  const hasDefault = refs.has(`refs/heads/${defaultBranch}`)
  const guess = nearest(ref.replace(/^refs\/(heads|tags)\//, ''), names) ?? (hasDefault ? undefined : names[0])
  const hints = [guess && `Did you mean "${guess}"?`, hasDefault && `The default branch is "${defaultBranch}".`]
  return new NotFoundError([problem, ...hints].filter(Boolean).join(' '))
}

/** An API lists no `HEAD`, so this adds it as the default branch. */
export function refsWithHead(listed: readonly (readonly [string, RefTarget])[], defaultBranch: string): Refs {
  const refs = new Map(listed)
  const head = refs.get(`refs/heads/${defaultBranch}`)
  return head ? refs.set('HEAD', head) : refs
}
