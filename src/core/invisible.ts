import { showCodePoint } from './text.js'

/** Matches what a terminal, an editor or a browser would act on or hide: controls, bidirectional marks and tags. */
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu

export function showInvisible(text: string): string {
  return text.replace(INVISIBLE, showCodePoint)
}

/** Escapes invisible characters without changing the JSON's meaning. A raw line break is only layout, and stays. */
export function escapeInvisible(json: string): string {
  return json.replace(INVISIBLE, (character) =>
    character === '\n' ? character : character.split('').map(escapeUnit).join(''),
  )
}

function escapeUnit(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
}
