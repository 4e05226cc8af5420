// What is written on top of a page of a PDF: comments, and the entries of a form.

/** The part of what PDF.js gives that is read here. */
export interface Annotation {
  readonly subtype: string
  readonly contentsObj?: { readonly str: string }
  readonly fieldName?: string
  readonly fieldValue?: string | readonly string[] | null
  readonly options?: readonly { readonly exportValue: string; readonly displayValue: string }[]
  readonly password?: boolean
  readonly unsafeUrl?: string
  readonly file?: { readonly content?: Uint8Array }
}

/** One line for each. A pop-up repeats its comment, and each button of a group its value. */
export function describeAnnotations(annotations: readonly Annotation[]): string[] {
  const entries = new Set<string>()
  const comments: string[] = []
  for (const annotation of annotations) {
    const { subtype, contentsObj, fieldName, password } = annotation
    const [entry, comment] = [entryOf(annotation), contentsObj?.str.trim()]
    if (entry) entries.add(`[Form] ${fieldName}: ${password ? '[not shown, as in the form]' : entry}`)
    if (comment && !/^(Popup|Link|Widget)$/.test(subtype)) comments.push(`[Comment] ${comment}`)
  }
  return [...entries, ...comments].map((line) => line.replace(/\r\n?/g, '\n'))
}

export function entryOf({ fieldValue, options }: Annotation): string {
  return [fieldValue ?? []]
    .flat()
    .map((value) => options?.find(({ exportValue }) => exportValue === value)?.displayValue ?? value)
    .join(', ')
    .trim()
}
