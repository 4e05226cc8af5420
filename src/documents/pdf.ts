import { getDocumentProxy } from 'unpdf'
import { type Extraction, MAX_TEXT_CHARS, NO_TEXT, TOO_MUCH_TEXT } from './extraction.js'

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>

const MAX_PAGES = 2000

export async function pdfText(bytes: Uint8Array): Promise<Extraction> {
  try {
    // Warnings would go to standard output, which stdio mode keeps for MCP.
    const pdf = await getDocumentProxy(bytes, { verbosity: 0, stopAtErrors: true })
    return await readPages(pdf).finally(() => pdf.loadingTask.destroy())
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
    .map((item) => ('str' in item ? item.str + (item.hasEOL ? '\n' : '') : ''))
    .join('')
    .replaceAll('\0', '\ufffd')
    .trim()
}
