import type { DocumentFormat } from '../core/document-formats.js'
import { type Extraction, MAX_TEXT_CHARS, TOO_MUCH_TEXT } from './extraction.js'

/** Each library is loaded when its format is first met. */
const READERS: Record<DocumentFormat, (bytes: Uint8Array) => Promise<Extraction>> = {
  notebook: async (bytes) => (await import('./notebook.js')).notebookText(bytes),
  pdf: async (bytes) => (await import('./pdf.js')).pdfText(bytes),
  word: async (bytes) => (await import('./word.js')).wordText(bytes),
}

export class Extractor {
  async extract(format: DocumentFormat, bytes: Uint8Array): Promise<Extraction> {
    const found = await READERS[format](bytes)
    if (!('text' in found)) return found
    return found.text.length > MAX_TEXT_CHARS
      ? TOO_MUCH_TEXT
      : { text: found.text.replace(/\p{Surrogate}/gu, '\ufffd') }
  }
}
