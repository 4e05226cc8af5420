import { showControls } from '../core/text.js'

const BAR_WIDTH = 30
export const REDRAW_MS = 100

/** Draws on standard error, and only on a terminal. `share` goes from 0 to 1. */
export function drawBar(share: number, name: string): void {
  if (!process.stderr.isTTY) return
  const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░')
  const line = `${bar} ${String(Math.floor(share * 100)).padStart(3)}% ${showControls(name)}`
  clearBar()
  process.stderr.write(line.slice(0, (process.stderr.columns || 80) - 1))
}

export function clearBar(): void {
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K')
}
