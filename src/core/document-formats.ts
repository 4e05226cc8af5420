/** Files whose bytes say little to a model, so that their text is extracted. */
export type DocumentFormat = 'notebook' | 'pdf' | 'word'

const FORMATS = new Map<string, DocumentFormat>([
  ['ipynb', 'notebook'],
  ['pdf', 'pdf'],
  ['docx', 'word'],
])

export function documentFormatOf(path: string): DocumentFormat | undefined {
  return FORMATS.get(/\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? '')
}
