import type { LogLine } from '../../access/ci.js'

export function numbered({ line, text }: LogLine): string {
  return `${line}: ${text}`
}

export function outOfTime(total: number): string {
  return `Partial: time ran out after ${total} lines of the log.`
}

export function guessedAs(encoding: string): string {
  return `Lines that are not UTF-8 were read as ${encoding}, which is a guess.`
}
