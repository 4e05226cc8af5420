import { getDocumentProxy, getResolvedPDFJS } from 'unpdf'
import { type Extraction, MAX_TEXT_CHARS, NO_TEXT, notShown, TOO_MUCH_TEXT } from './extraction.js'
import { type Annotation, describeAnnotations, entryOf } from './pdf-annotations.js'
import { textInStreams } from './pdf-streams.js'

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>

const MAX_PAGES = 2000
const TOO_LONG = { whyNot: `it has more than ${MAX_PAGES} pages` }

const LACKS_MAP = '[Some text is missing: a font needs a character map that the file does not hold.]\n'

export function pdfText(bytes: Uint8Array): Promise<Extraction> {
  return withPdf(bytes, readPages)
}

export async function pdfExtras(bytes: Uint8Array): Promise<Extraction> {
  // First, because PDF.js takes the bytes over. It is still needed for names, and for a file that is encrypted.
  const inStreams = textInStreams(bytes)
  const found = await withPdf(bytes, readExtras)
  return { text: `${'text' in found ? found.text : ''}\n${inStreams}` }
}

async function withPdf(bytes: Uint8Array, read: (pdf: Pdf) => Promise<Extraction>): Promise<Extraction> {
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
    const found = await (pdf.numPages > MAX_PAGES ? Promise.resolve(TOO_LONG) : read(pdf)).finally(() =>
      pdf.loadingTask.destroy(),
    )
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
  const pages: string[] = []
  let [length, unreadable, attached] = [0, 0, (await attachmentsOf(pdf)).length]
  for (let number = 1; number <= pdf.numPages; number += 1) {
    const text = await readPage(pdf, number).catch(() => undefined)
    const annotations = await annotationsOf(pdf, number)
    const lines = [text || [], describeAnnotations(annotations)]
      .flat()
      .map((line) => `${line}\n`)
      .join('')
    if (text === undefined) unreadable += 1
    attached += annotations.filter(({ file }) => file).length
    length += lines.length
    if (length > MAX_TEXT_CHARS) return TOO_MUCH_TEXT
    const lack = text === undefined ? ': damaged' : ': no text; it may be a scan'
    pages.push(`[Page ${number}${text ? '' : lack}]\n${lines}`)
  }
  const { info } = await pdf.getMetadata().catch(() => ({}))
  const xfa = Number(info?.IsXFAPresent === true && !info.IsAcroFormPresent)
  if (length > 0) return { text: notShown({ 'attached file': attached, 'XFA form': xfa }) + pages.join('\n') }
  return unreadable > 0 ? { whyNot: 'it is damaged' } : NO_TEXT
}

/** What the pages do not show: properties, bookmarks, scripts, the targets of links, and attached files. */
async function readExtras(pdf: Pdf): Promise<Extraction> {
  const { info, metadata } = await pdf.getMetadata().catch(() => ({}))
  const found: unknown[] = [info, Object.fromEntries(metadata ?? []), await attachmentsOf(pdf)]
  found.push(await pdf.getOutline().catch(() => null), await pdf.getJSActions().catch(() => null))
  for (let number = 1; number <= pdf.numPages; number += 1)
    for (const each of await annotationsOf(pdf, number))
      found.push(each.unsafeUrl, each.file, { [each.password ? 'password' : '']: entryOf(each) })
  return { text: linesOf(found).join('\n') }
}

/** A value keeps its name, since only that gives a password away. */
function linesOf(value: unknown, name: string = ''): string[] {
  if (value instanceof Uint8Array) return [new TextDecoder().decode(value)]
  if (typeof value === 'string') return value ? [name ? `${name}: ${value}` : value] : []
  if (typeof value !== 'object' || value === null) return []
  return Object.entries(value).flatMap(([key, inner]) => linesOf(inner, Array.isArray(value) ? name : key))
}

async function attachmentsOf(pdf: Pdf): Promise<unknown[]> {
  return Object.values((await pdf.getAttachments().catch(() => null)) ?? {})
}

async function annotationsOf(pdf: Pdf, number: number): Promise<Annotation[]> {
  try {
    return await (await pdf.getPage(number)).getAnnotations()
  } catch {
    return []
  }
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
