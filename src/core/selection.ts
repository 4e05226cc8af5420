import { compileGlob, MAX_GLOB_LENGTH, type PathMatcher } from './glob.js'
import { isAtOrBelow } from './paths.js'

/** One interpretation of a caller's glob. */
export interface Selection {
  /** Identifies it in cache keys. */
  readonly key: string
  readonly picks: PathMatcher
  /** Whether it could pick something inside a folder whose content is unknown. */
  readonly mayReach: PathMatcher
  /** The wider glob that is used, if it differs from the one that the caller wrote. */
  readonly readAs?: string
}

const EVERYTHING: Selection = { key: '', picks: () => true, mayReach: () => true }
const ANY_DEPTH = '**/'

/** Returns the interpretations in the order to try them. A later one applies only if the earlier pick no file. */
export function interpretGlob(glob: string | undefined): [Selection, ...Selection[]] {
  if (glob === undefined) return [EVERYTHING]
  const isNegated = glob.startsWith('!')
  const pattern = isNegated ? glob.slice(1) : glob
  const canDeepen = !pattern.startsWith('**') && pattern.length + ANY_DEPTH.length <= MAX_GLOB_LENGTH
  if (isNegated) {
    // As in .gitignore, a bare name is left out at any depth.
    const excludes = includingDescendants(canDeepen && !/\/./.test(pattern) ? ANY_DEPTH + pattern : pattern)
    const picks: PathMatcher = (path) => !excludes(path)
    return [{ key: glob, picks, mayReach: picks }]
  }
  if (!canDeepen) return [selectionOf(glob)]
  return [selectionOf(glob), { ...selectionOf(ANY_DEPTH + glob), readAs: ANY_DEPTH + glob }]
}

/** What picks the files of a search. Each part narrows the others. */
export interface FileFilter {
  readonly glob?: string
  /** A file or folder, taken literally. */
  readonly path?: string
  readonly exclude?: string
}

/** Like `interpretGlob`, with every interpretation narrowed by `path` and `exclude`. */
export function interpretFilter({ glob, path, exclude }: FileFilter): Selection[] {
  if (!path && exclude === undefined) return interpretGlob(glob)
  const [kept] = interpretGlob(exclude === undefined ? undefined : `!${exclude.replace(/^!/, '')}`)
  const isInside = (found: string): boolean => !path || isAtOrBelow(path, found)
  return interpretGlob(glob).map(({ key, picks, mayReach, readAs }) => ({
    key: `\0${JSON.stringify([key, path, kept.key])}`,
    picks: (file) => isInside(file) && kept.picks(file) && picks(file),
    mayReach: (folder) =>
      (isInside(folder) || isAtOrBelow(folder, path ?? '')) && kept.mayReach(folder) && mayReach(folder),
    readAs,
  }))
}

function selectionOf(glob: string): Selection {
  const parts = glob.split('/')
  const starts = parts.map((_, index) => compileGlob(parts.slice(0, index + 1).join('/')))
  // `src` and `*/` mean folders, where `src/*` means the files of one.
  const picks = parts.at(-1)?.includes('*') ? compileGlob(glob) : includingDescendants(glob)
  return { key: glob, picks, mayReach: (folder) => picks(folder) || starts.some((matches) => matches(folder)) }
}

/** Matches what the glob does, and all that lies in a folder that it matches. */
function includingDescendants(glob: string): PathMatcher {
  const matches = compileGlob(glob)
  const foldersOnly = glob.endsWith('/')
  return (path) => {
    for (let end = path.indexOf('/'); end !== -1; end = path.indexOf('/', end + 1))
      if (matches(path.slice(0, end))) return true
    return !foldersOnly && matches(path)
  }
}

/** Compiles a glob for a listing, where a folder's content does not match with it. A leading `!` negates it. */
export function compileListingGlob(glob: string): PathMatcher {
  return glob.startsWith('!') ? interpretGlob(glob)[0].picks : compileGlob(glob)
}
