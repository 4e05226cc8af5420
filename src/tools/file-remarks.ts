// What the tools that list and read files say beside their results.

import { describeEncoding } from '../core/decode.js'
import type { FileFacts } from '../core/redacted-file.js'
import { listSome, showControls } from '../core/text.js'

export const READ_AS_TEXT = 'get_file_contents with as_text true gives the text of this document.'
export const NOT_RECURSIVE = 'recursive is false, so glob was not matched in subfolders.'
const MAX_NAMED = 3
const EXTRACTED = {
  notebook: 'These are the cells and text outputs of the notebook, without its metadata.',
  pdf: 'This is the text of the PDF, without its pictures, comments and form entries. Columns and tables may be out of order.',
  word: 'This is the text of the Word file, without its pictures, formulas, headers, footers and list numbers.',
}

export function remarkOnUnlisted(what: string, paths: readonly string[]): string[] {
  return paths.length > 0 ? [`${what}: ${listSome(paths, MAX_NAMED, showControls)}.`] : []
}

export function remarkOnFile({ size, decoding, lfs, document }: FileFacts): string[] {
  const remarks: string[] = []
  if (document) remarks.push(document.isExtracted ? EXTRACTED[document.format] : READ_AS_TEXT)
  if (size === 0) remarks.push('The file is empty.')
  const encoding = decoding && describeEncoding(decoding)
  if (encoding) remarks.push(`Decoded from ${encoding}.`)
  if (lfs?.whyMissing)
    remarks.push(`This is a Git LFS pointer. The content that it names is not available. ${lfs.whyMissing}`)
  else if (lfs) remarks.push('Stored in Git LFS.')
  return remarks
}
