import { characterBoundary } from '../../core/text.js'
import type { PageDigests } from './page-watch.js'

/** The part of a tool's output that fits one result. */
export interface Piece {
  readonly text: string
  /** Which part this is, such as "lines 1-80 of 200". `undefined` if it is everything. */
  readonly shown?: string
  readonly digests?: PageDigests
  /** The arguments that change for the next piece. `undefined` after the last. */
  readonly next?: Readonly<Record<string, number | undefined>>
}

/** Where a piece ends: after its last whole line, or between two characters if not even one line fits. */
export function endOfPiece(text: string, start: number, end: number, room: number): number {
  if (end - start <= room) return end
  const lineEnd = text.slice(start, start + room).lastIndexOf('\n') + 1
  return lineEnd > 0 ? start + lineEnd : characterBoundary(text, start + room)
}

export function skipLines(text: string, from: number, count: number): number {
  let at = from
  for (let left = count; left > 0 && at < text.length; left -= 1) at = text.indexOf('\n', at) + 1 || text.length
  return at
}

/** Counts in code points, as callers do. */
export function skipCharacters(text: string, from: number, count: number): number {
  let at = from
  for (let left = count; left > 0 && at < text.length; left -= 1) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1
  return at
}
