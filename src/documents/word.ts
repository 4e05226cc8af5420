import mammoth from 'mammoth'
import { type Extraction, NO_TEXT } from './extraction.js'
import {
  describeDropped,
  everythingIn,
  headersAndFooters,
  type Parts,
  TOO_LARGE,
  unpack,
  withPlainBlanks,
} from './word-parts.js'

/** Word wraps an encrypted file in the container that `.doc` uses. */
const OLE_SIGNATURE = 'd0cf11e0'
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"' }
/** Mammoth drops comments unless they are mapped. */
const STYLES = ['comment-reference => sup']

export function wordText(bytes: Uint8Array): Promise<Extraction> {
  return withParts(bytes, async (parts) => {
    const convertImage = mammoth.images.imgElement(async () => ({ src: '' }))
    const buffer = Buffer.from(withPlainBlanks(parts) ?? bytes)
    const { value } = await mammoth.convertToHtml({ buffer }, { convertImage, styleMap: STYLES })
    const [dropped, body, margins] = [describeDropped(parts).trim(), toText(value), headersAndFooters(parts).join('\n')]
    // A scan may have a footer too.
    if (!dropped && !body.replaceAll('[Picture]', '').trim()) return NO_TEXT
    return { text: `${[dropped, body, margins].filter(Boolean).join('\n\n')}\n` }
  })
}

export function wordExtras(bytes: Uint8Array): Promise<Extraction> {
  return withParts(bytes, async (parts) => ({ text: everythingIn(parts) }))
}

async function withParts(bytes: Uint8Array, read: (parts: Parts) => Promise<Extraction>): Promise<Extraction> {
  if (Buffer.from(bytes.subarray(0, 4)).toString('hex') === OLE_SIGNATURE)
    return { whyNot: 'it is encrypted with a password, or in the old .doc format' }
  try {
    const parts = unpack(bytes)
    return parts ? await read(parts) : TOO_LARGE
  } catch {
    return { whyNot: 'it is damaged, or not a Word file' }
  }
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
