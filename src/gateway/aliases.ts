import { clip, listSome, oneLine } from '../core/text.js'
import type { Redactor } from '../redaction/redactor.js'
import type { Arguments } from '../tools/define-tool.js'
import type { InputSchema } from '../tools/publish.js'

export interface NamedArguments {
  /** The arguments, under the names that the tool publishes. */
  readonly args: Arguments
  /** The names that were given and have no effect. */
  readonly ignored: readonly string[]
  /** The ref came under a name that means a branch. */
  readonly prefersBranch: boolean
}

const BRANCH = ['branch', 'branch_name']
const FILE = ['filepath', 'path', 'file_path', 'file', 'filename']
/** Other forge servers' names for our arguments. Models mix them up, so they are accepted, but not published. */
const ALIASES: Readonly<Record<string, readonly string[]>> = {
  ref: ['sha', 'commit', 'commit_sha', 'commit_id', 'revision', 'rev', 'ref_name', ...BRANCH, 'tag', 'tag_name'],
  branch: ['branch_name', 'ref'],
  tag: ['tag_name'],
  filepath: FILE,
  path: FILE,
  number: ['index', 'issue_number', 'issue_index', 'pull_number', 'pull_index', 'pr_number', 'pull_request_number'],
  repo: ['repository', 'repo_name', 'full_name', 'repo_full_name'],
}
const MAX_NAMED = 5
const MAX_NAME_LENGTH = 30

/** A published name takes priority over an alias. Either may be spelled in camel case. */
export function resolveAliases(given: Arguments, { properties, required = [] }: InputSchema): NamedArguments {
  const isAbsent = (value: unknown): boolean => value === undefined || value === null || value === ''
  const present = Object.entries(given).filter(([, value]) => !isAbsent(value))
  const args = Object.fromEntries(present.filter(([name]) => Object.hasOwn(properties, name)))
  const others = new Map(present.filter(([name]) => !Object.hasOwn(properties, name)))
  let prefersBranch = false
  for (const name of others.size > 0 ? Object.keys(properties) : []) {
    // An optional `path` is a folder or a filter, not the file to read.
    const aliases = name === 'path' && !required.includes(name) ? [] : (ALIASES[name] ?? [])
    for (const alias of [name, ...aliases]) {
      for (const spelling of [alias, alias.replace(/_(.)/g, (_, letter) => letter.toUpperCase())]) {
        if (!others.has(spelling)) continue
        args[name] ??= others.get(spelling)
        if (args[name] !== others.get(spelling)) continue
        others.delete(spelling)
        prefersBranch ||= name === 'ref' && BRANCH.includes(alias)
      }
    }
  }
  return { args: 'owner' in properties ? splitFullName(args) : args, ignored: [...others.keys()], prefersBranch }
}

/** Splits `owner/repo` given in either field, unless the other field contradicts it. */
function splitFullName(args: Arguments): Arguments {
  const fullName = [args.repo, args.owner].find((value) => typeof value === 'string' && value.includes('/'))
  const [, owner, repo] = /^([^/]+)\/([^/]+)$/.exec(String(fullName).trim()) ?? []
  if (!owner || !repo) return args
  const agrees = (value: unknown, part: string): boolean =>
    value === undefined || value === fullName || String(value).toLowerCase() === part.toLowerCase()
  return agrees(args.owner, owner) && agrees(args.repo, repo) ? { ...args, owner, repo } : args
}

/** Names ignored arguments, which would otherwise look applied. Each name is redacted before it is cut. */
export function remarkOnIgnored(ignored: readonly string[], { properties }: InputSchema, redactor: Redactor): string {
  const names = listSome(
    ignored,
    MAX_NAMED,
    (name) => `"${clip(oneLine(redactor.redact(name).text), MAX_NAME_LENGTH)}"`,
  )
  return `Ignored, with no effect on this result: ${names}. The tool's arguments are ${Object.keys(properties).join(', ')}.`
}
