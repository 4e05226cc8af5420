// Takes links to repositories apart, for `fetch` and for `repo_url`. No link is ever requested.
import { isAtOrBelow } from './paths.js'

export interface RepositoryName {
  readonly owner: string
  readonly repo: string
}

export interface Link {
  readonly name: RepositoryName
  /** The part of the path after the repository, such as `src`. Empty for its front page. */
  readonly section: string
  /** The parts after that, decoded. */
  readonly parts: readonly string[]
  readonly url: URL
}

export interface RefAndPath {
  readonly ref: string | undefined
  readonly path: string
  /** The ref is not among the repository's, so where it ends is a guess. */
  readonly isGuess?: boolean
}

const NAME = /^(?!\.+$)[\w.-]{1,255}$/
const REF_PREFIXES: Readonly<Record<string, string>> = { branch: 'refs/heads/', tag: 'refs/tags/' }

export function nameOf(fullName: string): RepositoryName {
  const [owner = '', repo = ''] = fullName.split('/')
  return { owner, repo }
}

/** Returns `undefined` unless `url` is below one of `addresses`. Throws `malformed()` if it names no repository. */
export function parseLink(url: URL, addresses: readonly string[], malformed: () => Error): Link | undefined {
  // The port of an ssh:// or git:// address differs from the web's, so only its host name is compared.
  const isOn = ({ host, hostname }: URL): boolean =>
    url.protocol.startsWith('http') ? host === url.host : hostname === url.hostname.toLowerCase()
  // One host may serve Gitea both with and without a sub-path.
  const [prefix] = addresses
    .flatMap((address) => URL.parse(address) ?? [])
    .filter((address) => isOn(address) && `${url.pathname}/`.startsWith(address.pathname))
    .map(({ pathname }) => pathname)
    .sort((left, right) => right.length - left.length)
  if (prefix === undefined) return undefined
  const [owner = '', name = '', section = '', ...parts] = url.pathname
    .slice(prefix.length)
    .split('/')
    .filter(Boolean)
    .map(decodePart)
  const repo = name.replace(/\.git$/, '')
  if (!NAME.test(owner) || !NAME.test(repo)) throw malformed()
  return { name: { owner, repo }, section, parts, url }
}

/** A lone percent sign, as in a link typed by hand, stands for itself. */
export function decodePart(part: string): string {
  try {
    return decodeURIComponent(part)
  } catch {
    return part
  }
}

/**
 * A link does not mark where a ref with slashes ends, so this takes the longest of `refs` that fits, or the first
 * part. `kind` is `branch`, `tag` or `commit`, where the link says which it is.
 */
export function splitRefAndPath(
  parts: readonly string[],
  kind: string | undefined,
  refs: readonly { readonly kind: string; readonly name: string }[],
): RefAndPath {
  if (parts.length === 0) return { ref: undefined, path: '' }
  const whole = parts.join('/')
  const [known] = refs
    .filter((ref) => ref.kind === (kind ?? ref.kind) && isAtOrBelow(ref.name, whole))
    .sort((left, right) => right.name.length - left.name.length)
  const names = whole.split('/')
  const name = known?.name ?? names[0] ?? ''
  return {
    ref: (REF_PREFIXES[kind ?? ''] ?? '') + name,
    path: names.slice(name.split('/').length).join('/'),
    isGuess: !known,
  }
}
