// The text of one XML file inside a Word file.

import { type Element, Node } from '@xmldom/xmldom'

/** `current` is what a reader sees. `original` undoes tracked changes, and has the codes of fields. */
type Version = 'current' | 'original'

const BLANKS = new Map([
  ['tab', ' '],
  ['ptab', ' '],
  ['br', '\n'],
  ['cr', '\n'],
  ['noBreakHyphen', '-'],
])
/** The last three hold the position of a drawing. */
const UNSEEN = /^(del|moveFrom|instrText|Fallback|oMath|posOffset|align|pct\w+)$/

/** Word splits a word over many elements, so those of a paragraph are joined. */
export function textOf(node: Node, version: Version, isInParagraph: boolean = false): string {
  if (node.nodeType === Node.TEXT_NODE || node.nodeType === Node.CDATA_SECTION_NODE) return node.nodeValue ?? ''
  if (node.nodeType !== Node.ELEMENT_NODE || isLeftOut(node as Element, version)) return ''
  const [element, name] = [node as Element, node.localName ?? '']
  const inner = Array.from(node.childNodes, (child) => textOf(child, version, isInParagraph || name === 'p'))
  if (name === 'tr') {
    const cells = inner.map((cell) => cell.replace(/\s+/g, ' ').trim()).filter(Boolean)
    return cells.length > 0 ? `| ${cells.join(' | ')} |\n` : ''
  }
  // Struck runs that touch are one, or a token among them would be cut.
  const text = (BLANKS.get(name) ?? '') + inner.join('').replaceAll('~~~~', '')
  if (name === 'fldChar') return version === 'original' ? ' ' : ''
  // A watermark
  if (name === 'textpath') return ` ${element.getAttribute('string') ?? ''} `
  if (name === 'txbxContent') return `\n${text}`
  if (name === 'r' && version === 'current' && text.trim()) return withStyle(element, text)
  return text && (name === 'p' || !isInParagraph) && !text.endsWith('\n') ? `${text}\n` : text
}

function isLeftOut(element: Element, version: Version): boolean {
  const name = element.localName ?? ''
  if (version === 'current') return UNSEEN.test(name)
  // What one author added, another may have deleted.
  return (name === 'ins' || name === 'moveTo') && !find(element, 'del')
}

/** As in the body, so that struck and raised text does not run into its neighbours. */
function withStyle(run: Element, text: string): string {
  const [strike, position] = ['strike', 'vertAlign'].map((name) => {
    const style = find(run, name)
    return style?.parentNode?.parentNode === run ? (style.getAttribute('w:val') ?? 'true') : undefined
  })
  if (strike && !/^(0|false|off)$/.test(strike)) return `~~${text}~~`
  if (position === 'superscript') return `^(${text})`
  return position === 'subscript' ? `_(${text})` : text
}

function find(element: Element, name: string): Element | undefined {
  return element.getElementsByTagNameNS('*', name)[0]
}
