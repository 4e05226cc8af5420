import { createHash } from 'node:crypto'
import { showInvisible } from './invisible.js'

/** Trusted HTML. Any other value that goes into a page is escaped as text. */
export class Markup {
  readonly source: string

  constructor(source: string) {
    this.source = source
  }
}

type Content = Markup | string | number | null | undefined | false | readonly Content[]

/** A template whose values are escaped, in elements and in quoted attributes alike. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + render(values[index])).join(''))
}

function render(content: Content): string {
  if (content instanceof Markup) return content.source
  if (Array.isArray(content)) return content.map(render).join('')
  if (content === null || content === undefined || content === false) return ''
  return showInvisible(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

/** Names an inline script or style in a Content-Security-Policy. */
export function hashSource(source: string): string {
  return `'sha256-${createHash('sha256').update(source).digest('base64')}'`
}
