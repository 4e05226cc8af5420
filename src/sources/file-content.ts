import { isUtf8 } from 'node:buffer'
import { createHash } from 'node:crypto'
import type { Call } from '../core/call.js'
import { decodeText, type EncodingHints } from '../core/decode.js'
import type { Declaration } from '../core/encodings/in-repository.js'
import { findDeclaration } from '../core/encodings/in-repository.js'
import { ExternalServiceError, ValidationError } from '../core/errors.js'
import type { LfsPointer, ObjectStore } from './host.js'
import type { FileAt, FileContent } from './tree.js'

const MAX_POINTER_BYTES = 1024
/** A PDF can be all printable bytes and still be no text. */
const PDF_SIGNATURE = '%PDF-'

export class FileTooLargeError extends ValidationError {}

/** Reads a file, follows an LFS pointer, and decodes it. */
export async function loadFile(
  objects: ObjectStore,
  file: FileAt,
  maxBytes: number,
  hints: EncodingHints,
  call: Call,
): Promise<FileContent> {
  const refuseOver = (size: number): void => {
    if (size <= maxBytes) return
    throw new FileTooLargeError(
      `File too large: ${file.path} is ${size} bytes, and the limit is ${maxBytes} bytes (MAX_FILE_SIZE_BYTES).`,
    )
  }
  const size = await objects.blobSize(file, call)
  if (size !== undefined) refuseOver(size)
  const bytes = size === undefined ? undefined : await objects.readBlob(file, size, call)
  if (!bytes) throw unreadableContent(file.path)

  const pointer = file.kind === 'file' ? parseLfsPointer(bytes) : undefined
  if (!pointer) return classify(bytes, hints)
  refuseOver(pointer.size)
  try {
    const stored = await objects.readLfs(file, pointer, call)
    if (!stored || parseLfsPointer(stored)?.oid === pointer.oid) return lfsPointerAlone(bytes)
    if (createHash('sha256').update(stored).digest('hex') !== pointer.oid)
      return lfsPointerAlone(bytes, 'What came in its place has another checksum.')
    return { ...classify(stored, hints), lfs: { pointer: bytes.toString() } }
  } catch (error) {
    if (!(error instanceof ExternalServiceError) || call.signal.aborted) throw error
    return lfsPointerAlone(bytes, error.message)
  }
}

function lfsPointerAlone(bytes: Buffer, whyMissing: string = 'This source does not hold it.'): FileContent {
  return { ...classify(bytes), lfs: { pointer: bytes.toString(), whyMissing } }
}

export function unreadableContent(path: string): ExternalServiceError {
  return new ExternalServiceError(`The repository lists ${path}, but its content cannot be read.`)
}

export function classify(bytes: Buffer, hints?: EncodingHints): FileContent {
  const decoded =
    bytes.toString('latin1', 0, PDF_SIGNATURE.length) === PDF_SIGNATURE ? undefined : decodeText(bytes, hints)
  if (decoded) return { kind: 'text', ...decoded, size: bytes.length }
  // The bytes are copied, so that the larger buffer that they arrived in can be freed.
  return { kind: 'binary', bytes: Buffer.from(bytes), size: bytes.length }
}

export function parseLfsPointer(bytes: Buffer): LfsPointer | undefined {
  if (bytes.length > MAX_POINTER_BYTES) return undefined
  const pointer = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\noid sha256:([0-9a-f]{64})\r?\nsize (\d+)\s*$/
  const [, oid, size] = pointer.exec(bytes.toString('latin1')) ?? []
  return oid ? { oid, size: Number(size) } : undefined
}

/** `bytes` were read up to `limit`. If they reach it, the file is taken to go on. */
export function decodePrefix(bytes: Buffer, limit: number, hints: EncodingHints): FileContent {
  if (parseLfsPointer(bytes)) return lfsPointerAlone(bytes)
  if (bytes.length < limit) return classify(bytes, hints)
  return { ...classify(withoutHalfCharacter(bytes), hints), isPartial: true }
}

/** Half a character at the end would make the whole look like another encoding. */
function withoutHalfCharacter(bytes: Buffer): Buffer {
  const whole = bytes.length - (bytes.length % 4)
  const end = [0, 1, 2, 3].map((back) => whole - back).find((at) => isUtf8(bytes.subarray(0, at))) ?? whole
  return bytes.subarray(0, bytes.includes(0) ? whole : end)
}

/** Decodes a file. If its encoding is a guess, it decodes again with the one that the repository declares. */
export async function decodeAsDeclared(
  path: string,
  decode: (declared?: Declaration) => FileContent | Promise<FileContent>,
  readText: (path: string) => Promise<string | undefined>,
): Promise<FileContent> {
  const content = await decode()
  const isGuess = content.kind === 'text' && (content.guessed || content.isDoubtful)
  const declared = isGuess ? await findDeclaration(path, readText) : undefined
  return declared ? decode(declared) : content
}
