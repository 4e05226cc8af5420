// What is written on top of a page of a PDF: comments, and the entries of a form.

/** The part of what PDF.js gives that is read here. */
export interface Annotation {
  readonly subtype: string
  readonly contentsObj?: { readonly str: string }
  readonly richText?: { readonly str: string }
  readonly annotationFlags: number
  readonly fieldName?: string
  /** A field's tooltip, which often says more than its name. */
  readonly alternativeText?: string
  readonly radioButton?: boolean
  readonly fieldValue?: string | readonly string[] | null
  readonly options?: readonly { readonly exportValue: string; readonly displayValue: string }[]
  readonly password?: boolean
  readonly unsafeUrl?: string
  readonly file?: { readonly content?: Uint8Array }
}

/** The flags Hidden and NoView. */
const UNSEEN = 2 | 32

export function describeAnnotations(annotations: readonly Annotation[]): string[] {
  const seen = annotations.filter(({ annotationFlags }) => !(annotationFlags & UNSEEN))
  return [...describeForm(seen), ...seen.flatMap(describeComment)].map((line) => line.replace(/\r\n?/g, '\n'))
}

/** The buttons of a group share a name, and those that were not chosen say `Off`. */
function describeForm(annotations: readonly Annotation[]): string[] {
  const fields = new Map<string | undefined, Annotation>()
  for (const each of annotations.filter(entryOf)) {
    const kept = fields.get(each.fieldName)
    if (!kept || entryOf(kept) === 'Off') fields.set(each.fieldName, each)
  }
  return [...fields.values()].map((field) => {
    const entry = field.password ? '[not shown, as in the form]' : entryOf(field)
    const remark = field.radioButton && /^\d+$/.test(entry) ? " (the button's number; its label is not known)" : ''
    return `[Form] ${labelOf(field)}: ${entry}${remark}`
  })
}

/** Without colons, so that the first one on the line ends the label. */
function labelOf({ fieldName = '', alternativeText = '' }: Annotation): string {
  const [name, tooltip] = [fieldName, alternativeText].map((text) =>
    text
      .replace(/[\s:]+/g, ' ')
      .trim()
      .slice(-140),
  )
  return tooltip && tooltip !== name ? `${name} (${tooltip})` : `${name}`
}

/** A pop-up only repeats its comment. */
function describeComment({ subtype, contentsObj, richText }: Annotation): string[] {
  const comment = (contentsObj?.str || richText?.str || '').trim()
  if (subtype === 'StrikeOut') return [`[Some text on this page is struck out] ${comment}`.trim()]
  if (!comment || /^(Popup|Link|Widget)$/.test(subtype)) return []
  return [`[${subtype === 'Caret' ? 'To be inserted' : 'Comment'}] ${comment}`]
}

export function entryOf({ fieldValue, options }: Annotation): string {
  return [fieldValue ?? []]
    .flat()
    .map((value) => options?.find(({ exportValue }) => exportValue === value)?.displayValue ?? value)
    .join(', ')
    .trim()
}
