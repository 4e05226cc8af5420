// The XML files inside a Word file, for what mammoth does not read.

import { DOMParser, type Element, onErrorStopParsing } from '@xmldom/xmldom'
import { strToU8, unzipSync, zipSync } from 'fflate'
import { notShown } from './extraction.js'
import { textOf } from './word-xml-text.js'

export type Parts = ReadonlyMap<string, string>

const MAX_UNPACKED_BYTES = 32 * 1024 * 1024
export const TOO_LARGE = { whyNot: `it unpacks to more than ${MAX_UNPACKED_BYTES} bytes` }
const XML_PART = /\.(xml|rels)$/i
const TEXT_PART = /\.(html?|mht|txt|rtf)$/i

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

/** Mammoth drops two kinds of blank, and so joins the words around them. `undefined` if the file has neither. */
export function withPlainBlanks(parts: Parts): Uint8Array | undefined {
  const plain = (xml: string): string =>
    xml.replace(/<w:ptab\b[^>]*\/>/g, '<w:tab/>').replace(/<w:cr\s*\/>/g, '<w:br/>')
  if ([...parts.values()].every((xml) => plain(xml) === xml)) return undefined
  return zipSync(Object.fromEntries([...parts].map(([name, xml]) => [name, strToU8(plain(xml))])), { level: 0 })
}

/** Each different header and footer, once. */
export function headersAndFooters(parts: Parts): string[] {
  const linesOf = (label: string): string[] =>
    [...parts]
      .filter(([name]) => RegExp(`^word/${label}\\d*\\.xml$`, 'i').test(name))
      .map(([, xml]) => parse(xml))
      .map((root) =>
        root
          ? textOf(root, 'current')
              .replace(/\s*\n\s*/g, '\n')
              .trim()
          : '[damaged]',
      )
      .flatMap((text) => (text ? `[${label}]\n${text}` : []))
  return [...new Set([...linesOf('Header'), ...linesOf('Footer')])]
}

/** Names what mammoth drops without a trace. */
export function describeDropped(parts: Parts): string {
  // A text box is written twice, the second time for older programs.
  const xml = [...parts].flatMap(([name, text]) =>
    /^word\/[^/]+\.xml$/.test(name) ? text.replace(/<mc:Fallback\b.*?<\/mc:Fallback>/gs, '') : [],
  )
  const count = (tag: string): number =>
    xml.reduce((sum, text) => sum + (text.match(RegExp(`<\\w+:${tag}[\\s/>]`, 'g'))?.length ?? 0), 0)
  return notShown({
    formula: count('oMath'),
    chart: count('chart'),
    'SmartArt diagram': count('relIds'),
    'embedded file': count('OLEObject') + count('altChunk'),
    'tracked deletion': count('del(?![^>]*/>)'),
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
      if (element.localName === 'ins' || element.localName === 'del') lines.add(element.textContent ?? '')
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
