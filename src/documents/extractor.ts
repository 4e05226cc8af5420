import type { DocumentFormat } from '../core/document-formats.js'
import { type Extraction, MAX_TEXT_CHARS, type Scope, TOO_MUCH_TEXT } from './extraction.js'

/** Each library is loaded when its format is first met. */
const READERS: Record<DocumentFormat, Record<Scope, (bytes: Uint8Array) => Promise<Extraction>>> = {
  notebook: {
    text: async (bytes) => (await import('./notebook.js')).notebookText(bytes),
    extras: async (bytes) => ({ text: new TextDecoder().decode(bytes) }),
  },
  pdf: {
    text: async (bytes) => (await import('./pdf.js')).pdfText(bytes),
    extras: async (bytes) => (await import('./pdf.js')).pdfExtras(bytes),
  },
  word: {
    text: async (bytes) => (await import('./word.js')).wordText(bytes),
    extras: async (bytes) => (await import('./word.js')).wordExtras(bytes),
  },
}

export class Extractor {
  async extract(format: DocumentFormat, bytes: Uint8Array, scope: Scope): Promise<Extraction> {
    const found = await READERS[format][scope](bytes)
    if (!('text' in found)) return found
    return found.text.length > MAX_TEXT_CHARS
      ? TOO_MUCH_TEXT
      : { text: found.text.replace(/\p{Surrogate}/gu, '\ufffd') }
  }
}
