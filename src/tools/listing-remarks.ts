// What the two tools that list files say about what they leave out.
import { showControls } from '../core/text.js'

export const NOT_RECURSIVE = 'recursive is false, so glob was not matched in subfolders.'
const MAX_NAMED = 3

export function remarkOnUnlisted(what: string, paths: readonly string[]): string[] {
  const more = paths.length > MAX_NAMED ? ` and ${paths.length - MAX_NAMED} more` : ''
  return paths.length > 0 ? [`${what}: ${paths.slice(0, MAX_NAMED).map(showControls).join(', ')}${more}.`] : []
}
