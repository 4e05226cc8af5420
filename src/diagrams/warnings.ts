// Mermaid leaves out what it cannot draw, and reports success. A model cannot always see that in the picture.
import { clip, oneLine } from '../core/text.js'
import { captures, layoutsOf, type Outline, settingValues } from './outline.js'

/** The layouts and icon packs that a renderer has. */
export interface Capabilities {
  readonly layouts: readonly string[]
  readonly iconPacks: readonly string[]
}

/** What was actually drawn. Only Chromium can report this. */
export interface Observed {
  readonly text: string
  readonly missingLetters: readonly string[]
}

const MAX_NAMED = 8
const MAX_NAME_CHARS = 40

const THEMES = 'default base dark forest neutral neo neo-dark redux redux-dark redux-color redux-dark-color'.split(' ')
const LOOKS = ['classic', 'handDrawn', 'neo']
const ARCHITECTURE_ICONS = ['blank', 'cloud', 'database', 'disk', 'internet', 'server', 'unknown']

const LABEL_ICONS = [/\bfa[bklrs]?:fa-[\w-]+/g, /\bclass=["'](fa[\w -]*\bfa-[\w-]+)/g]
const TREE_ICON = /\bicon\((?!(?:file|folder|none)\))([^()\n]+)\)/g
/** Matches the data of a shape, as in `a@{ … }`. The same words in a label are only text. */
const SHAPE_DATA = /@\{([^{}]*)\}/g
const SHAPE_ICON = /\bicon["']?\s*:\s*["']?([\w:-]+)/g
const SERVICE_ICON = /^[ \t]*(?:service|group)[ \t]+[\w-]+[ \t]*\(([\w:-]+)\)/gm
const IMAGES = [/<img\b[^<>]*?\bsrc=["']?([^"'\s>]+)/gi, /^[ \t]*properties\b.*?"icon": ?"([^"@]+)"/gm]
const SHAPE_IMAGE = /\bimg["']?\s*:\s*["']?([^"'\s,]+)/g

/** Keeps a comma after the name, which marks a list of types, as in `Map<a, b>`, and never formatting. */
const TAG = /<[A-Za-z][\w-]*,?/g
/** In a sequence diagram, a `#` that starts no entity starts a comment. */
const AFTER_HASH = /^[^:\n]*:[^\n]*?(#(?!\w+;)[^\n]*)/gm
/** Matches the likes of `<<interface>>`, which is syntax in class and state diagrams. */
const ANNOTATION = /<<[\w -]+>>/g
const FORMATTING_TAG =
  /^<(?:a|b|big|br|BR|center|code|del|div|em|font|h[1-6r]|i|img|ins|kbd|li|mark|ol|p|pre|s|small|span|strike|strong|su[bp]|table|tbody|t[dhrt]|thead|u|ul)$/
const HAS_HTML_LABELS = /^(?:flowchart|graph|stateDiagram|classDiagram|erDiagram|mindmap|kanban|block|requirement)/

/** Matches what Fira Sans and Noto CJK lack. Those are the fonts in Kroki's Mermaid container. */
const BEYOND_KROKI_FONTS =
  /\p{Emoji_Presentation}|[^\P{L}\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hangul}µ]/gu

/** Lists what the picture lacks. If the renderer reports nothing, this is inferred from the diagram's text alone. */
export function warningsFor(outline: Outline, capabilities: Capabilities, observed: Observed | undefined): string[] {
  const layouts = layoutsOf(outline).filter((layout) => !capabilities.layouts.includes(layout))
  const icons = iconsOf(outline)
  const mayHave = (icon: string): boolean => capabilities.iconPacks.some((pack) => icon.startsWith(`${pack}:`))
  const unknown = (setting: string, known: readonly string[]): string[] =>
    settingValues(outline, setting).filter((value) => value !== 'null' && !known.includes(value))
  return [
    warn(layouts, 'The default layout was used, as this renderer does not have'),
    warn(unknown('theme', THEMES), 'The default theme was used, as Mermaid does not have'),
    warn(unknown('look', LOOKS), 'The default look was used, as Mermaid does not have'),
    warn(outline.directives.filter(isUnreadable), 'No directive was applied, as one is not valid JSON'),
    warn(captures(outline.frontMatter, /^(theme\w*|look|layout):/gm), 'Front matter outside "config:" was ignored'),
    warn(
      icons.filter((icon) => !mayHave(icon)),
      'Icons were not drawn, as this renderer does not have them',
      'Use words or shapes.',
    ),
    warn(icons.filter(mayHave), 'Icons show as "?" if the renderer\'s pack lacks them'),
    warn(externalImagesOf(outline), observed ? 'Images were not loaded' : 'Images may be missing', IMAGE_ADVICE),
    warn(droppedTags(outline, observed), 'Text was taken for HTML, and left out', 'Write #lt; for <.'),
    warn(
      outline.kind === 'sequenceDiagram'
        ? captures(outline.body.replace(/^[ \t]*(?:links?|properties)\b.*/gm, ''), AFTER_HASH)
        : [],
      'Text after # was left out',
      'Write #35; for #.',
    ),
    warn(captures(outline.body, /^[ \t]*(click[ \t]+\w+)[ \t]+(?:["']|href|call)/gm), 'A PNG has no links or tooltips'),
    observed
      ? warn(observed.missingLetters, 'No installed font has these characters, so they show as boxes', FONT_ADVICE)
      : warn(captures(outline.body, BEYOND_KROKI_FONTS), 'Kroki may have no font for these characters, and show boxes'),
  ].flat()
}

const IMAGE_ADVICE = 'Only a data: URL is sure to be drawn.'
const FONT_ADVICE = 'Reword the labels; the operator can install a font that has them.'

function externalImagesOf({ body }: Outline): string[] {
  const inShapes = captures(body, SHAPE_DATA).flatMap((data) => captures(data, SHAPE_IMAGE))
  return [...IMAGES.flatMap((pattern) => captures(body, pattern)), ...inShapes].filter((url) => !/^data:/i.test(url))
}

function iconsOf({ body, kind }: Outline): string[] {
  return [
    ...LABEL_ICONS.flatMap((pattern) => captures(body, pattern)),
    ...(/^(?:mindmap|kanban|treeView)/.test(kind) ? captures(body, TREE_ICON) : []),
    ...captures(body, SHAPE_DATA).flatMap((data) => captures(data, SHAPE_ICON)),
    ...captures(body, SERVICE_ICON).filter((icon) => !ARCHITECTURE_ICONS.includes(icon)),
  ]
}

/** Finds text that Mermaid drops as HTML, such as the `<String>` of `List<String>`. */
function droppedTags({ body, kind }: Outline, observed: Observed | undefined): string[] {
  const labels = /^(?:class|state)Diagram/.test(kind) ? body.replace(ANNOTATION, '') : body
  const tags = [...new Set(captures(labels, TAG))]
    .filter((tag) => !FORMATTING_TAG.test(tag))
    .map((tag) => tag.replace(',', ''))
  if (observed) return tags.filter((tag) => !observed.text.includes(tag))
  return HAS_HTML_LABELS.test(kind) ? tags : []
}

/** Mermaid takes single quotes for double ones, and drops every directive if one does not parse. */
function isUnreadable(directive: string): boolean {
  const [, json] = /^\s*\w+\s*:\s*(\{.*)/s.exec(directive) ?? []
  try {
    JSON.parse(json?.replaceAll("'", '"') ?? '{}')
    return false
  } catch {
    return true
  }
}

function warn(things: readonly string[], what: string, advice: string = ''): string[] {
  const distinct = [...new Set(things)]
  if (distinct.length === 0) return []
  const named = distinct.slice(0, MAX_NAMED).map((thing) => clip(oneLine(thing), MAX_NAME_CHARS))
  return [`Warning: ${what}: ${named.join(', ')}${distinct.length > MAX_NAMED ? ' and more' : ''}. ${advice}`.trim()]
}
