import { ValidationError } from '../core/errors.js'
import type { EntryKind } from '../core/paths.js'
import { splitPath } from '../core/paths.js'
import { compareText } from '../core/text.js'
import type { TreeEntry } from './tree.js'

export const MAX_TREE_ENTRIES = 200_000

export function treeTooLarge(): ValidationError {
  return new ValidationError(
    `The tree is too large to list at once (the limit is ${MAX_TREE_ENTRIES} entries). Give a folder as path, or leave recursive off.`,
  )
}

const KINDS = new Map<number, EntryKind>([
  [0o040000, 'folder'],
  [0o120000, 'link'],
  [0o160000, 'submodule'],
])

export function treeEntry(path: string, mode: string, id: string, size?: number): TreeEntry {
  const bits = Number.parseInt(mode, 8)
  const kind = KINDS.get(bits & 0o170000) ?? 'file'
  return { path, kind, id, executable: kind === 'file' && (bits & 0o100) !== 0, size }
}

/** Sorts folders before files on every level, with each folder followed by its content. */
export function sortTree(entries: readonly TreeEntry[]): TreeEntry[] {
  const byFolder = new Map<string, TreeEntry[]>()
  for (const entry of entries) {
    const { folder } = splitPath(entry.path)
    const siblings = byFolder.get(folder)
    if (siblings) siblings.push(entry)
    else byFolder.set(folder, [entry])
  }
  const sorted: TreeEntry[] = []
  // Siblings are pushed in reverse order, so that they are popped in order.
  const stack: TreeEntry[] = []
  const open = (folder: string): void => {
    const siblings = byFolder.get(folder) ?? []
    byFolder.delete(folder)
    siblings.sort((a, b) => Number(a.kind === 'folder') - Number(b.kind === 'folder') || compareText(b.path, a.path))
    for (const entry of siblings) stack.push(entry)
  }
  open('')
  for (let entry = stack.pop(); entry; entry = stack.pop()) {
    sorted.push(entry)
    if (entry.kind === 'folder') open(entry.path)
  }
  return sorted
}
