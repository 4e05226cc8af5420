import { endOf, matchFrom } from './patterns.js'
import type { Extent } from './read-value.js'

const IN_BRACKETS = /\s{0,80}(["'])([^"'\n]{0,2048})(?=\1)/y
const NEXT_IN_BRACKETS = /["'] ?,\s{0,80}(["'])([^"'\n]{0,2048})(?=\1)/y
const IN_YAML = /["']?[ \t]{0,40}\r?\n[ \t]{0,60}- (["']?)([^\s"']{1,2048})(?=\1[ \t]{0,40}(?:[\r\n#]|$))/y

/** The plain strings that a list begins with. `start` is after its opening bracket, or after YAML's colon. */
export function listItems(text: string, start: number): Extent[] {
  const [first, next] = /[[(]/.test(text.charAt(start - 1)) ? [IN_BRACKETS, NEXT_IN_BRACKETS] : [IN_YAML, IN_YAML]
  const items: Extent[] = []
  for (let item = matchFrom(first, text, start); item; item = matchFrom(next, text, endOf(item))) {
    const [, , value = ''] = item
    items.push([endOf(item) - value.length, endOf(item)])
  }
  return items
}
