// What the tools that list and read files say beside their results.

import { describeEncoding } from '../core/decode.js'
import type { FileFacts } from '../core/redacted-file.js'
import { listSome, showControls } from '../core/text.js'

export const NOT_RECURSIVE = 'recursive is false, so glob was not matched in subfolders.'
const MAX_NAMED = 3

export function remarkOnUnlisted(what: string, paths: readonly string[]): string[] {
  return paths.length > 0 ? [`${what}: ${listSome(paths, MAX_NAMED, showControls)}.`] : []
}

export function remarkOnFile({ size, decoding, lfs }: FileFacts): string[] {
  const remarks: string[] = []
  if (size === 0) remarks.push('The file is empty.')
  const encoding = decoding && describeEncoding(decoding)
  if (encoding) remarks.push(`Decoded from ${encoding}.`)
  if (lfs?.whyMissing)
    remarks.push(`This is a Git LFS pointer. The content that it names is not available. ${lfs.whyMissing}`)
  else if (lfs) remarks.push('Stored in Git LFS.')
  return remarks
}
