import { searchableText } from '../../core/redacted-text.js'
import { asDisplayed } from '../../redaction/displayed-text.js'
import type { Redactor } from '../../redaction/redactor.js'
import { kindsOfExtracted } from '../../redaction/text-kinds.js'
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

  /** `bytes` is the blobs' content, one after another. `documents` has the extracted text of some, by their keys. */
  analyse(blobs: readonly MissingBlob[], bytes: Uint8Array, documents?: ReadonlyMap<string, string>): AnalysedBlob[] {
    let end = bytes.byteOffset
    return blobs.map((blob) => {
      end += blob.size
      const extracted = documents?.get(blob.id)
      if (extracted !== undefined) return this.#analyseDocument(blob, extracted)
      return this.#analyseOne(blob, Buffer.from(bytes.buffer, end - blob.size, blob.size))
    })
  }

  #analyseDocument(blob: MissingBlob, extracted: string): AnalysedBlob {
    const { kind, format = 'notebook' } = parseBlobKey(blob.id)
    const redacted = this.#redactor.redact(asDisplayed(extracted, format, this.#redactor), ...kindsOfExtracted(kind))
    return { ...blob, state: 'redacted', ...tokensOf(searchableText(redacted)) }
  }

  #analyseOne(blob: MissingBlob, bytes: Buffer): AnalysedBlob {
    if (parseLfsPointer(bytes)) return { ...blob, state: 'in Git LFS' }
    const { kind, format, declared } = parseBlobKey(blob.id)
    const content = classify(bytes, { declared, fallbacks: this.#fallbacks })
    if (content.kind === 'binary') return { ...blob, state: format ? 'unreadable' : 'binary' }
    const text = searchableText(this.#redactor.redact(content.text, kind))
    const state = content.guessed && !content.source ? 'guessed' : text === content.text ? 'clean' : 'redacted'
    return { ...blob, state, ...tokensOf(text) }
  }
}

function tokensOf(text: string): Pick<AnalysedBlob, 'isGenerated' | 'words' | 'pieces'> {
  return {
    isGenerated: saysItIsGenerated(text),
    words: wordTokens(text),
    pieces: [text, composedLines(text)]
      .flatMap((form) => [...piecesOf(foldedBytes(form))])
      .map((piece) => ({ trigrams: trigramTokens(piece), filter: gramFilter(piece) })),
  }
}
