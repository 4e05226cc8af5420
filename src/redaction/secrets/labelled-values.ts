// Finds a value beside a telling label: in the next cell of a table's row, or in an entry of a form.

import type { Span } from '../../core/redacted-text.js'
import { parseName, type SecretName } from './names.js'
import { isSecretValue } from './values.js'

const PAIRS = [
  // A row above Markdown's rule is a heading.
  /\|(?<label>[^|\n]{2,60})(?=\| {0,80}[`"'*]{0,2}(?<value>[^\s|`"*]{6,512})[`"'*]{0,2} {0,80}\|(?![^\n]{0,400}\n\|[ :]*--))(?<=^[ \t>]{0,20}\|[^\n]{0,460})/dgm,
  /^\[Form\] (?<label>[^:\n]{2,300}): (?<value>\S{6,512})$/dgm,
]
/** A form's author adds these to a label: `Password[0]`, `passwordField`. */
const DECORATION = /\[\d+\]|(?:field|box|input|row)\d*\s*$/gi

export function findLabelledValues(text: string): Span[] {
  const spans: Span[] = []
  for (const pair of PAIRS)
    for (const { groups: { label = '', value = '' } = {}, indices } of text.matchAll(pair)) {
      const [start = 0, end = 0] = indices?.groups?.value ?? []
      const name = namesIn(label).find((each) => isSecretValue(value, judged(each, value), 'prose'))
      if (name) spans.push({ start, end, kind: name.kind })
    }
  return spans
}

/** A label may explain itself in brackets. One of many words is a sentence. */
function namesIn(label: string): SecretName[] {
  return label.split(/[()]/).flatMap((part) => {
    const words = part.replace(DECORATION, '').split('.').at(-1)?.trim().split(/\s+/) ?? []
    const name = words.length <= 4 ? parseName(words.join('_').replace(/[`*:]/g, '')) : undefined
    return name && name.certainty !== 'possible' ? name : []
  })
}

/** In a manual, the next cell is mostly a type, a default or a variable, so only a long value gets the benefit of the doubt. */
function judged(name: SecretName, value: string): SecretName {
  return /^(?=.*\d)[A-Za-z\d+/=]{20,}$|^[\da-f-]{32,}$/.test(value) ? name : { ...name, certainty: 'possible' }
}
