// The XML files inside a Word file, for what mammoth does not read.

import { DOMParser, type Element, Node, onErrorStopParsing } from '@xmldom/xmldom'
import { unzipSync } from 'fflate'
import { notShown } from './extraction.js'

export type Parts = ReadonlyMap<string, string>

const MAX_UNPACKED_BYTES = 32 * 1024 * 1024
export const TOO_LARGE = { whyNot: `it unpacks to more than ${MAX_UNPACKED_BYTES} bytes` }
const XML_PART = /\.(xml|rels)$/i
const TEXT_PART = /\.(html?|mht|txt|rtf)$/i
const BLANKS: Readonly<Record<string, string>> = { tab: ' ', br: '\n', cr: '\n', noBreakHyphen: '-' }

/** `undefined` if it unpacks to too much, as the archive states it. One that lies is stopped by the limit on memory. */
export function unpack(bytes: Uint8Array): Parts | undefined {
  let size = 0
  const files = unzipSync(bytes, {
    filter({ name, originalSize }): boolean {
      size += originalSize
      return size <= MAX_UNPACKED_BYTES && (XML_PART.test(name) || TEXT_PART.test(name))
    },
  })
  if (size > MAX_UNPACKED_BYTES) return undefined
  return new Map(Object.entries(files).map(([name, file]) => [name, decode(file)]))
}

function decode(file: Uint8Array): string {
  return new TextDecoder(file[0] === 0xff ? 'utf-16le' : 'utf-8').decode(file)
}

/** Each different header and footer, once. */
export function headersAndFooters(parts: Parts): string[] {
  const linesOf = (label: string): string[] =>
    [...parts]
      .filter(([name]) => RegExp(`^word/${label}\\d*\\.xml$`, 'i').test(name))
      .map(([, xml]) => parse(xml))
      .map((root) => (root ? textOf(root, 'current').replace(/\s+/g, ' ').trim() : '[damaged]'))
      .flatMap((text) => (text ? `[${label}] ${text}` : []))
  return [...new Set([...linesOf('Header'), ...linesOf('Footer')])]
}

/** Names what mammoth drops without a trace. */
export function describeDropped(parts: Parts): string {
  const xml = [...parts].flatMap(([name, text]) => (/^word\/[^/]+\.xml$/.test(name) ? text : []))
  const count = (tag: string): number =>
    xml.reduce((sum, text) => sum + (text.match(RegExp(`<\\w+:${tag}[\\s/>]`, 'g'))?.length ?? 0), 0)
  return notShown({
    formula: count('oMath'),
    chart: count('chart'),
    'SmartArt diagram': count('relIds'),
    'embedded file': count('OLEObject') + count('altChunk'),
    'tracked deletion': count('delText'),
  })
}

/** Every word and value in the file: also its properties, the targets of its links, and what was deleted. */
export function everythingIn(parts: Parts): string {
  const lines = new Set<string>()
  for (const [name, text] of parts) {
    const root = XML_PART.test(name) ? parse(text) : undefined
    if (!root) {
      lines.add(text)
      continue
    }
    lines.add(textOf(root, 'current')).add(textOf(root, 'original'))
    for (const element of [root, ...root.getElementsByTagName('*')]) {
      const values = new Map(Array.from(element.attributes, ({ localName, value }) => [localName, value]))
      for (const value of values.values()) lines.add(value)
      // Only its name gives a password away.
      if (element.localName === 'property' || element.localName === 'docVar')
        lines.add(`${values.get('name')}: ${values.get('val') ?? element.textContent?.trim()}`)
    }
  }
  return [...lines].join('\n')
}

function parse(xml: string): Element | undefined {
  try {
    // By default, the parser would go on after an error, and write the file's text to the log.
    return new DOMParser({ onError: onErrorStopParsing }).parseFromString(xml, 'text/xml').documentElement ?? undefined
  } catch {
    return undefined
  }
}

/** Word splits a word over many elements, so those of a paragraph are joined. `original` undoes tracked changes. */
function textOf(node: Node, version: 'current' | 'original', isInParagraph: boolean = false): string {
  if (node.nodeType === Node.TEXT_NODE || node.nodeType === Node.CDATA_SECTION_NODE) return node.nodeValue ?? ''
  const name = node.localName ?? ''
  const skipped =
    version === 'current' ? /^(del|moveFrom|instrText|Fallback|posOffset|align|pct\w+)$/ : /^(ins|moveTo)$/
  if (skipped.test(name)) return ''
  const inner = Array.from(node.childNodes, (child) => textOf(child, version, isInParagraph || name === 'p'))
  const text = inner.join('')
  if (Object.hasOwn(BLANKS, name)) return `${BLANKS[name]}${text}`
  if (name === 'fldChar') return version === 'original' ? ' ' : ''
  return text && (name === 'p' || !isInParagraph) && !text.endsWith('\n') ? `${text}\n` : text
}
