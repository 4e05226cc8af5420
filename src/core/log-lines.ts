import { StringDecoder } from 'node:string_decoder'

/** This is twice the length at which Gitea cuts a line. */
export const MAX_LOG_LINE = 128 * 1024
const TOO_LONG = `[A line of over ${MAX_LOG_LINE} characters is left out.]`

/** The pattern starts at the preceding line feed, which is quicker to find than the start of a line. */
const TIME_STAMP = /\n\ufeff?\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?Z ?/g
/** Matches colours and cursor moves, titles and links, character sets, and all controls but tab and line ends. */
export const TERMINAL_CODE = new RegExp(
  [
    '\\x1b\\[[0-?]{0,64}[ -/]{0,4}[@-~]',
    '\\x1b\\][^\\x07\\x1b\\n]{0,2048}(?:\\x07|\\x1b\\\\)',
    '\\x1b[()][A-Z\\d]',
    '[\\0-\\x08\\x0b\\x0c\\x0e-\\x1f\\x7f]',
  ].join('|'),
  'g',
)

/** Yields a log's lines in batches, without time stamps and terminal codes. Only a line feed ends a line. */
export async function* logLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  const decoder = new StringDecoder('utf8')
  let partial = ''
  for await (const chunk of chunks) {
    const text = decoder.write(chunk)
    const end = text.lastIndexOf('\n')
    if (end === -1) {
      if (partial.length <= MAX_LOG_LINE) partial += text
      continue
    }
    yield cleanLines(partial + text.slice(0, end))
    partial = text.slice(end + 1)
  }
  partial += decoder.end()
  if (partial !== '') yield cleanLines(partial)
}

/** A line that is too long is dropped, not cut, because half a secret would no longer be recognised. */
function cleanLines(text: string): string[] {
  const dropIfLong = (line: string): string => (line.length > MAX_LOG_LINE ? TOO_LONG : line)
  const bounded = text.length <= MAX_LOG_LINE ? text : text.split('\n').map(dropIfLong).join('\n')
  return `\n${bounded}`
    .replace(TIME_STAMP, '\n')
    .slice(1)
    .replace(TERMINAL_CODE, '')
    .replace(/\r(?=\n|$)/g, '')
    .replaceAll('\r', ' ')
    .split('\n')
}
