import type { Call } from '../../core/call.js'
import { ValidationError } from '../../core/errors.js'
import { joinPath } from '../../core/paths.js'
import type { CommitTree, TreeEntry } from '../contract.js'
import { unreadableContent } from '../file-content.js'
import { textAt } from '../snapshot.js'
import type { FileEntry, FileHead, FileTree, Remote } from './contract.js'
import { decodeHead } from './head.js'

/** The files of a commit on any forge. */
export function commitTree(snapshot: CommitTree, forge: Remote, call: Call): FileTree {
  const { repository, ref, commit, shadowsBranch } = snapshot
  // A tree is only ever handed entries that it gave out.
  const own = (entry: FileEntry): TreeEntry => entry as TreeEntry
  const below = (folder: FileEntry, entry: TreeEntry): TreeEntry => ({
    ...entry,
    path: joinPath(folder.path, entry.path),
  })
  return {
    label: `${repository} (ref: ${ref})`,
    top: { path: '', kind: 'folder', id: commit },
    revision: { ref, commit, shadowsBranch },
    holderOf: (path) => ({ repository, path }),
    async find(folder, name): Promise<FileEntry | undefined> {
      const found = (await snapshot.list(own(folder), false)).find(({ path }) => path === name)
      return found && below(folder, found)
    },
    async *walk(folder, depth): AsyncGenerator<FileEntry> {
      for (const entry of await snapshot.list(own(folder), depth > 1)) yield below(folder, entry)
    },
    async linkTarget(link): Promise<string | undefined> {
      const content = await snapshot.read(own(link))
      return content.kind === 'text' && !content.text.startsWith('/') ? content.text : undefined
    },
    async read(file, minBytes): Promise<FileHead> {
      try {
        return { content: await snapshot.read(own(file)), isWhole: true }
      } catch (error) {
        // The one fault that a snapshot finds with a file is its size.
        if (!(error instanceof ValidationError)) throw error
        const head = await forge.readHead(repository, { ...file, commit }, minBytes, call)
        if (!head) throw unreadableContent(file.path)
        return decodeHead(head, minBytes, { path: file.path, call, readText: (path) => textAt(snapshot, path) })
      }
    },
  }
}
