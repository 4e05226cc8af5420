import { searchableText } from '../../core/redacted-text.js'
import type { Redactor } from '../../redaction/redactor.js'
import { classify, parseLfsPointer } from '../../sources/file-content.js'
import { composedLines } from '../composed.js'
import { saysItIsGenerated } from '../file-kinds.js'
import { gramFilter } from '../gram-filter.js'
import { foldedBytes, piecesOf, trigramTokens } from '../trigrams.js'
import { wordTokens } from '../words.js'
import { parseBlobKey } from './blob-keys.js'
import type { AnalysedBlob, MissingBlob } from './writer.js'

/** Turns blobs into tokens. It runs on its own thread, since it takes about as long as storing the tokens. */
export class Analyser {
  readonly #redactor: Redactor
  readonly #fallbacks: readonly string[]

  constructor(redactor: Redactor, fallbackEncodings: readonly string[] = []) {
    this.#fallbacks = fallbackEncodings
    this.#redactor = redactor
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
    const { kind, declared } = parseBlobKey(blob.id)
    const content = classify(bytes, { declared, fallbacks: this.#fallbacks })
    if (content.kind === 'binary') return { ...blob, state: 'binary' }
    const text = searchableText(this.#redactor.redact(content.text, kind))
    return {
      ...blob,
      state: content.guessed && !content.source ? 'guessed' : text === content.text ? 'clean' : 'redacted',
      isGenerated: saysItIsGenerated(text),
      words: wordTokens(text),
      pieces: [text, composedLines(text)]
        .flatMap((form) => [...piecesOf(foldedBytes(form))])
        .map((piece) => ({ trigrams: trigramTokens(piece), filter: gramFilter(piece) })),
    }
  }
}
