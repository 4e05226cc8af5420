import { getDocumentProxy, getResolvedPDFJS } from 'unpdf'
import { type Extraction, MAX_TEXT_CHARS, NO_TEXT, TOO_MUCH_TEXT } from './extraction.js'

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>

const MAX_PAGES = 2000

const LACKS_MAP = '[Some text is missing: a font needs a character map that the file does not hold.]\n'

export async function pdfText(bytes: Uint8Array): Promise<Extraction> {
  // A failure to load the library is not the file's fault.
  await getResolvedPDFJS()
  let lacksMap = false
  /** PDF.js asks this for fonts and character maps, and without a map drops a font's text in silence. */
  class BinaryDataFactory {
    fetch({ kind }: { kind: string }): Promise<never> {
      lacksMap ||= kind === 'cMapUrl'
      return Promise.reject(new Error('Not bundled'))
    }
  }
  try {
    // Warnings would go to standard output, which stdio mode keeps for MCP.
    const pdf = await getDocumentProxy(bytes, { verbosity: 0, stopAtErrors: true, BinaryDataFactory })
    const found = await readPages(pdf).finally(() => pdf.loadingTask.destroy())
    if (!lacksMap) return found
    return 'text' in found
      ? { text: LACKS_MAP + found.text }
      : { whyNot: 'its fonts need a character map that it does not hold' }
  } catch (error) {
    const isLocked = (error as Error).name === 'PasswordException'
    return { whyNot: isLocked ? 'it is encrypted with a password' : 'it is damaged, or not a PDF' }
  }
}

async function readPages(pdf: Pdf): Promise<Extraction> {
  if (pdf.numPages > MAX_PAGES) return { whyNot: `it has more than ${MAX_PAGES} pages` }
  const pages: string[] = []
  let [length, unreadable] = [0, 0]
  for (let number = 1; number <= pdf.numPages; number += 1) {
    const text = await readPage(pdf, number).catch(() => undefined)
    if (text === undefined) unreadable += 1
    length += text?.length ?? 0
    if (length > MAX_TEXT_CHARS) return TOO_MUCH_TEXT
    const lack = text === undefined ? 'damaged' : 'no text; it may be a scan'
    pages.push(text ? `[Page ${number}]\n${text}\n` : `[Page ${number}: ${lack}]\n`)
  }
  if (length > 0) return { text: pages.join('\n') }
  return unreadable > 0 ? { whyNot: 'it is damaged' } : NO_TEXT
}

async function readPage(pdf: Pdf, number: number): Promise<string> {
  const page = await pdf.getPage(number)
  const { items } = await page.getTextContent()
  page.cleanup()
  return items
    .map(({ str = '', hasEOL }: { str?: string; hasEOL?: boolean }) => str + (hasEOL ? '\n' : ''))
    .join('')
    .replaceAll('\0', '\ufffd')
    .trim()
}
