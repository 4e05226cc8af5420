// The text in a PDF's own syntax. PDF.js reads only the entries that it knows, and only of the last revision.

import { constants, inflateSync } from 'node:zlib'
import { MAX_TEXT_CHARS } from './extraction.js'

const STREAM = /(?<!end)stream\r?\n(.*?)endstream/gs
const HEX_STRING = /<((?:[\da-f]{2}){6,})>/gi
const OCTAL = /\\([0-7]{3})/g

/** The file and each stream of text in it, unpacked, with the strings decoded. */
export function textInStreams(bytes: Uint8Array): string {
  const file = Buffer.from(bytes).toString('latin1')
  const streams = Array.from(file.matchAll(STREAM), ([, packed = '']) => inflate(packed)).filter(isText)
  return (
    [file.replace(STREAM, ''), ...streams]
      .join('\n')
      .replace(HEX_STRING, (_string, hex: string) => `(${Buffer.from(hex, 'hex').toString('latin1')})`)
      .replace(OCTAL, (_escape, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)))
      // What is left of UTF-16 is Latin-1.
      .replace(/\xfe\xff|\0/g, '')
  )
}

/** A stream that is not deflated stays as it is. */
function inflate(packed: string): string {
  const options = { maxOutputLength: MAX_TEXT_CHARS, finishFlush: constants.Z_SYNC_FLUSH }
  try {
    return inflateSync(Buffer.from(packed, 'latin1'), options).toString('latin1')
  } catch {
    return packed
  }
}

/** Tells text from a font or a picture. */
function isText(stream: string): boolean {
  const sample = stream.slice(0, 2000)
  return sample.replace(/[ -~\s\0]/g, '').length * 10 < sample.length
}
