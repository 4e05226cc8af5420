/** A diagram's text, split as Mermaid splits it before parsing. */
export interface Outline {
  readonly frontMatter: string
  /** What stands between `%%{` and `}%%`. */
  readonly directives: readonly string[]
  /** The rest of the text, without its comments. */
  readonly body: string
  /** The body's first word, such as `flowchart`. */
  readonly kind: string
}

const FRONT_MATTER = /^[ \t]*---[ \t]*\r?\n(.*?)\n[ \t]*---/s
const DIRECTIVE = /%%\{(.*?)(?:\}%%|$)/gs
const COMMENT = /^[ \t]*%%.*/gm

export function outlineOf(source: string): Outline {
  const [prefix = '', frontMatter = ''] = FRONT_MATTER.exec(source) ?? []
  const rest = source.slice(prefix.length)
  const body = rest.replace(DIRECTIVE, '').replace(COMMENT, '')
  return {
    frontMatter: frontMatter.replace(/^[ \t]*(?:#|title:).*/gm, ''),
    directives: captures(rest, DIRECTIVE),
    body,
    kind: /[\w-]+/.exec(body)?.[0] ?? '',
  }
}

/** Returns the values that the front matter and the directives give to a setting. */
export function settingValues({ frontMatter, directives }: Outline, name: string): string[] {
  const pattern = new RegExp(`(?<![\\w-])${name}["']?[ \\t]*:[ \\t]*["']?([\\w.-]+)`, 'g')
  return [frontMatter, ...directives].flatMap((text) => captures(text, pattern))
}

export function layoutsOf(outline: Outline): string[] {
  const namesElk = outline.kind === 'flowchart-elk' || settingValues(outline, 'defaultRenderer').includes('elk')
  return [...settingValues(outline, 'layout'), ...(namesElk ? ['elk'] : [])]
}

export function captures(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map(([whole, first]) => first ?? whole)
}
