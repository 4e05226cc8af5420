import { ValidationError } from '../core/errors.js'

const OPENING = /^(`{3,}|~{3,}|:{3,})[ \t]*(?:[{.]*(?:mermaid|mmd|text)[^\n]*)?\r?\n/i

/** Models often send a diagram as they would write it in Markdown. */
export function withoutFence(text: string): string {
  const trimmed = text.trim()
  const [opening, fence] = OPENING.exec(trimmed) ?? []
  if (!opening || !fence) return text
  const rest = trimmed.slice(opening.length)
  const closing = new RegExp(`^[ \\t]*${fence}+[ \\t]*$`, 'm').exec(rest)
  if (!closing) return rest.endsWith(fence) ? rest.slice(0, -fence.length) : rest
  if (closing.index + closing[0].length < rest.length)
    throw new ValidationError('mermaid goes on after its closing fence. Send one diagram, and nothing else.')
  return rest.slice(0, closing.index)
}
