import type { CallScreen } from '../redaction/redactor.js'
import type { Listing, Output } from '../tools/output.js'

/** Screens all that a tool returned, each text whole, before any of it is cut. */
export function screenOutput(output: Output, screen: CallScreen): Output {
  const remarks = output.remarks?.map((remark) => screen.text(remark))
  if (output.kind === 'statement') return { ...output, remarks, text: screen.text(output.text) }
  if (output.kind === 'picture') return { ...output, remarks }
  const frame = { remarks, heading: screen.text(output.heading) }
  switch (output.kind) {
    case 'listing':
      return { ...output, ...frame, lines: screenLines(output.lines, screen) }
    case 'excerpt':
      return { ...output, ...frame, text: screen.text(output.text) }
    case 'binary':
      return { ...output, ...frame, bytes: screen.bytes(output.bytes) }
    case 'rows': {
      const texts = screen.text(output.rows.map(({ text }) => text.replaceAll('\n', ' ')).join('\n')).split('\n')
      return { ...output, ...frame, rows: output.rows.map(({ line }, index) => ({ line, text: texts[index] ?? '' })) }
    }
  }
}

function screenLines(lines: Listing['lines'], screen: CallScreen): Listing['lines'] {
  if (!(Symbol.asyncIterator in lines)) return [screen.lines(lines)]
  return (async function* screened(): AsyncGenerator<string> {
    for await (const part of lines) yield screen.text(part)
  })()
}
