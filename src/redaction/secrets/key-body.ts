import { atLeast, endOf, matchFrom, skip, textBefore } from './patterns.js'
import { looksRandom } from './randomness.js'

/** Base64, with the backslashes that escapes inside a string add. */
const KEY_CHARACTER = '[A-Za-z\\d+/=\\\\]'
const RUN = new RegExp(atLeast(16, KEY_CHARACTER), 'g')
const REST_OF_RUN = new RegExp(`${KEY_CHARACTER}*`, 'y')
const FULL_LINE = new RegExp(`${KEY_CHARACTER}{40}`)
const ARMOUR = /-{4} ?(?:BEGIN|END) /
const CLOSER = /-{4,5} ?END [A-Za-z\d ]{1,50}-{4,5}|Private-MAC: \w{1,128}/
const SHORT_LAST_LINE =
  /^[^\n]{0,16}\n(?:[^\n]{0,200}[^A-Za-z\d+/\n])?([A-Za-z\d+/]{2,40}={0,2})(?=(?:\\[rn]|["'`,;) \r]){0,8}(?:\n|$))/

/** The end of a name that a value follows. Base64 has `=` only at its end. */
const NAME = /(?:: |":|=(?=["']?[A-Za-z\d+/]{2}))(?<=([A-Za-z][\w.-]{0,60})["']?..?)/g
/** Tools wrap base64 well before this. */
const WIDEST_LINE = 128
/** What a search puts before a line. A path can pass for base64. */
const REST_OF_PLACE = /[\w./-]{0,200}:\d{1,9}: /y

/** What may lie between two parts of a key: log time stamps, comment signs, quotes, and headers at the top. */
interface Gap {
  readonly characters: number
  readonly lines: number
}
const AFTER_HEADER: Gap = { characters: 800, lines: 8 }
const BETWEEN_LINES: Gap = { characters: 300, lines: 2 }
const BEFORE_CLOSER: Gap = { characters: 600, lines: 6 }

/** Where the first key material after a header ends, or `undefined` if the header is only being mentioned. */
export function firstLineEnd(text: string, headerEnd: number): number | undefined {
  return nextRunEnd(text, headerEnd, AFTER_HEADER, (run, gap) => {
    const followsAtOnce = /^[\s"'`+,.#*/>]*$/.test(gap)
    return (followsAtOnce || (run.length >= 40 && /[a-z]/.test(run) && /[A-Z]/.test(run))) && looksRandom(run)
  })
}

/** A key without armour has no END line, so it stops at the next name, unless a log repeats that on each line. */
export function unarmouredKeyEnd(text: string, start: number, inside: number): number {
  const isOneLine = skip(REST_OF_RUN, text, inside) - start > WIDEST_LINE
  const repeated = isOneLine
    ? []
    : namesIn(
        textBefore(text, start + 2, 200)
          .split('\n')
          .at(-1) ?? '',
      )
  return keyEnd(text, inside, (stretch) => namesIn(stretch).every((name) => repeated.includes(name)))
}

function namesIn(text: string): string[] {
  const names: string[] = []
  for (let name = matchFrom(NAME, text, 0); name; name = matchFrom(NAME, text, endOf(name))) names.push(name[1] ?? '')
  return names
}

/** Follows a key from a position inside it to its END line, or to its last line if that is missing. */
export function keyEnd(text: string, inside: number, belongs: (stretch: string) => boolean = () => true): number {
  let end = skip(REST_OF_RUN, text, inside)
  for (;;) {
    const next = nextRunEnd(text, end, BETWEEN_LINES, isKeyLine)
    if (next === undefined || !belongs(text.slice(end, Math.min(next, end + BETWEEN_LINES.characters)))) break
    end = next
  }
  const rest = within(text, end, BEFORE_CLOSER)
  const closer = CLOSER.exec(rest)
  if (closer && !rest.slice(0, closer.index).includes('BEGIN ')) return end + endOf(closer)
  const [upToLastLine = '', lastLine = ''] = SHORT_LAST_LINE.exec(rest) ?? []
  if (isLastLine(lastLine) && belongs(upToLastLine)) return end + upToLastLine.length
  // The backslash of a closing \" belongs to the quote.
  return text[end - 1] === '\\' ? end - 1 : end
}

/** Follows a key whose header is missing upwards from its END line, but not above `floor`. */
export function keyStart(text: string, closerStart: number, floor: number): number | undefined {
  const lines = text.slice(floor, closerStart).split('\n')
  let start: number | undefined
  let lineStart = closerStart + 1
  for (const [height, line] of lines.reverse().entries()) {
    lineStart -= line.length + 1
    const run = FULL_LINE.exec(line)
    if (run && /[A-Z]/.test(run[0]) && looksRandom(run[0])) start = lineStart + run.index
    // Above the END line may come a checksum and a short last line.
    else if (start !== undefined || height > 2) break
  }
  return start
}

function isLastLine(run: string): boolean {
  return run.endsWith('=') || (run.length % 4 === 0 && /.[A-Z]/.test(run)) || looksRandom(run)
}

function isKeyLine(run: string): boolean {
  return run.length >= 60 || looksRandom(run) || run.includes('AAAA')
}

function nextRunEnd(
  text: string,
  from: number,
  gap: Gap,
  accepts: (run: string, gap: string) => boolean,
): number | undefined {
  const [window = ''] = within(text, from, gap).split(ARMOUR, 1)
  for (let run = matchFrom(RUN, window, 0); run; run = matchFrom(RUN, window, endOf(run))) {
    if (matchFrom(REST_OF_PLACE, window, endOf(run))) continue
    if (accepts(run[0], window.slice(0, run.index))) return skip(REST_OF_RUN, text, from + run.index)
  }
  return undefined
}

function within(text: string, from: number, { characters, lines }: Gap): string {
  return text
    .slice(from, from + characters)
    .split('\n', lines + 1)
    .join('\n')
}
