import { isUtf8 } from 'node:buffer'
import type { Call } from '../../core/call.js'
import { findDeclaration } from '../../core/encodings/in-repository.js'
import { classify, lfsPointerAlone, needsDeclaration, parseLfsPointer } from '../file-content.js'
import type { FileHead } from './contract.js'

export interface HeadOrigin {
  readonly path: string
  readonly call: Call
  /** For the files that may declare its encoding. */
  readText(path: string): Promise<string | undefined>
}

/** `bytes` were read up to `limit`. If they reach it, the file is taken to go on. */
export async function decodeHead(
  bytes: Buffer,
  limit: number,
  { path, call, readText }: HeadOrigin,
): Promise<FileHead> {
  const isWhole = bytes.length < limit
  if (parseLfsPointer(bytes)) return { content: lfsPointerAlone(bytes), isWhole }
  const usable = isWhole ? bytes : withoutHalfCharacter(bytes)
  const fallbacks = call.fallbackEncodings
  const content = classify(usable, { fallbacks })
  const declared = needsDeclaration(content) ? await findDeclaration(path, readText) : undefined
  return { content: declared ? classify(usable, { declared, fallbacks }) : content, isWhole }
}

/** Half a character at the end would make the whole look like another encoding. */
function withoutHalfCharacter(bytes: Buffer): Buffer {
  const whole = bytes.length - (bytes.length % 4)
  const end = [0, 1, 2, 3].map((back) => whole - back).find((at) => isUtf8(bytes.subarray(0, at))) ?? whole
  return bytes.subarray(0, bytes.includes(0) ? whole : end)
}
