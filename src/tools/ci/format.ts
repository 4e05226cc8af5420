import type { LogExcerpt, LogLine } from '../../access/ci.js'

export function numbered({ line, text }: LogLine): string {
  return `${line}: ${text}`
}

export function remarkOnLog({ isComplete, total, guessedEncoding }: LogExcerpt): string[] {
  const remarks = isComplete ? [] : [`Partial: time ran out after ${total} lines of the log.`]
  if (guessedEncoding) remarks.push(`Lines that are not UTF-8 were read as ${guessedEncoding}, which is a guess.`)
  return remarks
}
