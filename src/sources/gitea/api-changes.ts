import { joinPath } from '../../core/paths.js'
import { compareText } from '../../core/text.js'
import type { FileChange } from '../history.js'
import type { TreeEntry } from '../tree.js'

export type ReadTree = (tree: string, recursive: boolean) => Promise<readonly TreeEntry[]>

/** Compares two trees, reading only the folders that differ. It finds a rename only if the file was not edited. */
export async function compareTrees(from: string | undefined, to: string, readTree: ReadTree): Promise<FileChange[]> {
  async function compare(folder: string, before: string | undefined, after: string | undefined): Promise<FileChange[]> {
    const recursive = before === undefined || after === undefined
    const list = async (tree: string | undefined): Promise<Map<string, TreeEntry>> => {
      const entries = tree === undefined ? [] : await readTree(tree, recursive)
      const placed = entries.map((entry) => ({ ...entry, path: joinPath(folder, entry.path) }))
      // A folder's key ends in a slash, so that a file that became a folder counts as a change.
      return new Map(placed.map((entry) => [entry.path + (entry.kind === 'folder' ? '/' : ''), entry]))
    }
    const [olds, news] = await Promise.all([list(before), list(after)])
    const changes = [...new Set([...olds.keys(), ...news.keys()])].map((name) => {
      const [left, right] = [olds.get(name), news.get(name)]
      if (left?.id === right?.id && left?.kind === right?.kind && left?.executable === right?.executable) return []
      if (!name.endsWith('/')) return [{ before: left, after: right }]
      return recursive ? [] : compare(name.slice(0, -1), left?.id, right?.id)
    })
    return (await Promise.all(changes)).flat()
  }

  const pathOf = ({ before, after }: FileChange): string => (after ?? before)?.path ?? ''
  return pairRenames(await compare('', from, to)).sort((left, right) => compareText(pathOf(left), pathOf(right)))
}

function pairRenames(changes: readonly FileChange[]): FileChange[] {
  const deleted = new Map(
    changes.flatMap((change) => (change.before && !change.after ? [[change.before.id, change] as const] : [])),
  )
  const moved = new Set<FileChange>()
  const paired = changes.map((change) => {
    const origin = change.after && !change.before ? deleted.get(change.after.id) : undefined
    if (!origin || moved.has(origin)) return change
    moved.add(origin)
    return { before: origin.before, after: change.after }
  })
  return paired.filter((change) => !moved.has(change))
}
