import { endOf, matchFrom } from './patterns.js'

const IN_BRACKETS = /\s{0,80}(["'])([^"'\n]{0,2048})(?=\1)/y
const NEXT_IN_BRACKETS = /["'] ?,\s{0,80}(["'])([^"'\n]{0,2048})(?=\1)/y
const IN_YAML = /["']?[ \t]{0,40}\r?\n[ \t]{0,60}- (["']?)([^\s"']{1,2048})(?=\1[ \t]{0,40}(?:[\r\n#]|$))/y

export interface Item {
  readonly start: number
  readonly end: number
  readonly quoted: boolean
}

/** The plain strings that a list begins with. `start` is after its opening bracket, or after YAML's colon. */
export function listItems(text: string, start: number): Item[] {
  const [first, next] = /[[(]/.test(text.charAt(start - 1)) ? [IN_BRACKETS, NEXT_IN_BRACKETS] : [IN_YAML, IN_YAML]
  const items: Item[] = []
  for (let item = matchFrom(first, text, start); item; item = matchFrom(next, text, endOf(item))) {
    const [, quote, value = ''] = item
    items.push({ start: endOf(item) - value.length, end: endOf(item), quoted: quote !== '' })
  }
  return items
}
