import { classify, parseLfsPointer } from '../../sources/file-content.js'
import { composedLines } from '../composed.js'
import { saysItIsGenerated } from '../file-kinds.js'
import { foldedBytes, piecesOf, trigramTokens } from '../trigrams.js'
import { wordTokens } from '../words.js'
import { parseBlobKey } from './blob-keys.js'
import type { AnalysedBlob, MissingBlob } from './writer.js'

/** Turns blobs into tokens. It runs on its own thread, since it takes about as long as storing the tokens. */
export class Analyser {
  readonly #redact: (text: string) => string
  readonly #fallbacks: readonly string[]

  constructor(redact: (text: string) => string, fallbackEncodings: readonly string[] = []) {
    this.#fallbacks = fallbackEncodings
    this.#redact = redact
  }

  /** `bytes` is the blobs' content, one after another. */
  analyse(blobs: readonly MissingBlob[], bytes: Uint8Array): AnalysedBlob[] {
    let end = bytes.byteOffset
    return blobs.map((blob) => {
      end += blob.size
      return this.#analyseOne(blob, Buffer.from(bytes.buffer, end - blob.size, blob.size))
    })
  }

  #analyseOne(blob: MissingBlob, bytes: Buffer): AnalysedBlob {
    if (parseLfsPointer(bytes)) return { ...blob, state: 'in Git LFS' }
    const content = classify(bytes, { declared: parseBlobKey(blob.id).declared, fallbacks: this.#fallbacks })
    if (content.kind === 'binary') return { ...blob, state: 'binary' }
    const text = this.#redact(content.text)
    return {
      ...blob,
      state: content.guessed && !content.source ? 'guessed' : text === content.text ? 'clean' : 'redacted',
      isGenerated: saysItIsGenerated(text),
      words: wordTokens(text),
      pieces: [text, composedLines(text)].flatMap((form) => [...piecesOf(foldedBytes(form))]).map(trigramTokens),
    }
  }
}
