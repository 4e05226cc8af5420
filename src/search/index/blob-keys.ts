// A blob's key in the index is its id, its kind of text, any format of document, and any encoding that its repository
// declares for it. The same bytes may be redacted or decoded differently under another path.

import { type DocumentFormat, documentFormatOf } from '../../core/document-formats.js'
import { DECLARING_FILES, type Declaration, RepositoryEncodings } from '../../core/encodings/in-repository.js'
import type { TextKind } from '../../redaction/text-kinds.js'

/** The path and the text of each file of a commit that may declare encodings. */
export type DeclaringFiles = readonly (readonly [path: string, text: string])[]

/** The SQL expression that extracts the blob's id from its key. */
export const ID_OF_KEY = "substr(blobs.id, 1, instr(blobs.id || ' ', ' ') - 1)"

/** Finds such files in the output of `git ls-tree -r -l -z`, without parsing all of a large listing. */
export function findDeclaringFiles(listing: Buffer, maxBytes: number): { path: string; id: string }[] {
  return DECLARING_FILES.flatMap((name) => {
    const found: { path: string; id: string }[] = []
    for (let at = listing.indexOf(`${name}\0`); at !== -1; at = listing.indexOf(`${name}\0`, at + 1)) {
      const entry = listing.toString('utf8', listing.lastIndexOf(0, at) + 1, at + name.length)
      const [, id, size, path = ''] = /^100\d+ blob (\w+) +(\d+)\t(.*)/s.exec(entry) ?? []
      if (id && Number(size) <= maxBytes && `/${path}`.endsWith(`/${name}`)) found.push({ path, id })
    }
    return found
  })
}

export function blobKeys(
  files: DeclaringFiles,
  kindOf: (path: string) => TextKind,
): (id: string, path: string) => string {
  const encodings = new RepositoryEncodings()
  for (const [path, text] of files) encodings.add(path, text)
  const { namesAnyCodePage } = encodings
  return (id, path) => {
    const declared = namesAnyCodePage ? encodings.of(path) : undefined
    const format = documentFormatOf(path)
    return `${id} ${kindOf(path)}${format ? `:${format}` : ''}${declared ? ` ${declared.encoding} ${declared.source}` : ''}`
  }
}

export interface BlobKey {
  readonly id: string
  readonly kind: TextKind
  readonly format: DocumentFormat | undefined
  readonly declared: Declaration | undefined
}

export function parseBlobKey(key: string): BlobKey {
  const [id = '', reading = '', encoding, source] = key.split(' ')
  const [kind, format] = reading.split(':')
  const declared = encoding ? { encoding, source: source as Declaration['source'] } : undefined
  return { id, kind: kind as TextKind, format: format as DocumentFormat | undefined, declared }
}
