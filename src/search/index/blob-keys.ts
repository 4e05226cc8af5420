// A blob's key in the index is its id, followed by any encoding that its repository declares for it, since the same
// bytes may be declared differently elsewhere.
import { DECLARING_FILES, type Declaration, RepositoryEncodings } from '../../core/encodings/in-repository.js'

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

export function blobKeys(files: DeclaringFiles): (id: string, path: string) => string {
  const encodings = new RepositoryEncodings()
  for (const [path, text] of files) encodings.add(path, text)
  if (!encodings.namesAnyCodePage) return (id) => id
  return (id, path) => {
    const declared = encodings.of(path)
    return declared ? `${id} ${declared.encoding} ${declared.source}` : id
  }
}

export function parseBlobKey(key: string): { id: string; declared: Declaration | undefined } {
  const [id = '', encoding, source] = key.split(' ')
  return { id, declared: encoding ? { encoding, source: source as Declaration['source'] } : undefined }
}
