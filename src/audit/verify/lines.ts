import { open, stat } from 'node:fs/promises'
import { pipeline, type Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { describeCause, errorCode, ValidationError } from '../../core/errors.js'
import { MAX_LINE_BYTES } from '../entry.js'

const CHUNK_BYTES = 64 * 1024
const GZIP_MAGIC = 0x1f8b
const NEWLINE = 0x0a
const NOTHING = Buffer.alloc(0)

/** Yields a file's lines in batches. A line that is too long to be an entry is yielded as an empty one. */
export async function* readLines(path: string): AsyncGenerator<Buffer[]> {
  let pieces: Buffer[] = []
  let length = 0
  const finishLine = (end: Buffer): Buffer => {
    if (length === 0) return end
    const line = length + end.length > MAX_LINE_BYTES ? NOTHING : Buffer.concat([...pieces, end])
    pieces = []
    length = 0
    return line
  }
  for await (const chunk of readChunks(path)) {
    const lines: Buffer[] = []
    let start = 0
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, start)) {
      lines.push(finishLine(chunk.subarray(start, end)))
      start = end + 1
    }
    length += chunk.length - start
    if (start < chunk.length && length <= MAX_LINE_BYTES) pieces.push(chunk.subarray(start))
    yield lines
  }
  if (length > 0) yield [finishLine(NOTHING)]
}

async function* readChunks(path: string): AsyncGenerator<Buffer> {
  try {
    yield* await openContent(path)
  } catch (error) {
    if (error instanceof ValidationError) throw error
    const cause = errorCode(error)?.startsWith('Z_') ? 'its compressed data is damaged' : describeCause(error)
    throw new ValidationError(`Cannot read ${path}: ${cause}.`)
  }
}

async function openContent(path: string): Promise<Readable> {
  if (!(await stat(path)).isFile()) throw new ValidationError(`Cannot read ${path}: it is not a regular file.`)
  const file = await open(path)
  const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0)
  const stream = file.createReadStream({ start: 0, highWaterMark: CHUNK_BYTES })
  if (buffer.readUInt16BE() !== GZIP_MAGIC) return stream
  // A failure reaches the reader through the last stream.
  return pipeline(stream, createGunzip({ chunkSize: CHUNK_BYTES }), () => {})
}
