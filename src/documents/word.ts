import { unzipSync } from 'fflate'
import mammoth from 'mammoth'
import { type Extraction, NO_TEXT } from './extraction.js'

const MAX_UNPACKED_BYTES = 32 * 1024 * 1024
/** Word wraps an encrypted file in the container that `.doc` uses. */
const OLE_SIGNATURE = 'd0cf11e0'
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"' }
/** Mammoth drops comments unless they are mapped. */
const STYLES = ['comment-reference => sup']

export async function wordText(bytes: Uint8Array): Promise<Extraction> {
  const buffer = Buffer.from(bytes)
  if (buffer.toString('hex', 0, 4) === OLE_SIGNATURE)
    return { whyNot: 'it is encrypted with a password, or in the old .doc format' }
  try {
    if (unpackedSize(bytes) > MAX_UNPACKED_BYTES)
      return { whyNot: `it unpacks to more than ${MAX_UNPACKED_BYTES} bytes` }
    const convertImage = mammoth.images.imgElement(async () => ({ src: '' }))
    const { value } = await mammoth.convertToHtml({ buffer }, { convertImage, styleMap: STYLES })
    const text = toText(value)
    if (text.replaceAll('[Picture]', '').trim()) return { text: `${text}\n` }
    return NO_TEXT
  } catch {
    return { whyNot: 'it is damaged, or not a Word file' }
  }
}

/** As the archive states it. One that lies is stopped by the limit on memory. */
function unpackedSize(bytes: Uint8Array): number {
  let size = 0
  unzipSync(bytes, {
    filter({ originalSize }): boolean {
      size += originalSize
      return false
    },
  })
  return size
}

/** Mammoth writes few tags and escapes all text, so no HTML parser is needed. A table's row becomes one line. */
function toText(html: string): string {
  let cellDepth = 0
  const replaceTag = (_tag: string, closes: string, name: string): string => {
    if (name === 'td' || name === 'th') {
      cellDepth += closes ? -1 : 1
      return closes ? '|' : ' '
    }
    if (name === 's') return '~~'
    if (name === 'sup' || name === 'sub') return closes ? ')' : `${name === 'sup' ? '^' : '_'}(`
    if (name === 'img') return '[Picture]'
    if (!/^(h\d|p|li|[uod]l|d[dt]|tr|br|table)$/.test(name)) return ''
    if (cellDepth > 0) return closes || name === 'br' ? ' ' : ''
    if (closes || name === 'br' || /^[uo]l$/.test(name)) return '\n'
    if (name.startsWith('h')) return `\n${'#'.repeat(Number(name[1]))} `
    return { li: '- ', tr: '|' }[name] ?? ''
  }
  return html
    .replace(/<sup>(<a href="#[^<]*<\/a>)<\/sup>/g, '$1')
    .replace(/<a href="(https?:[^"]*)"[^>]*>((?:(?!<\/?a\b).){0,2000})<\/a>/g, '$2 ($1)')
    .replace(/<(\/?)(\w+)[^>]*>/g, replaceTag)
    .replace(/&(amp|lt|gt|quot);/g, (_entity, name: string) => ENTITIES[name] ?? '')
    .replace(/\n{3,}/g, '\n\n')
    .trim()
}
