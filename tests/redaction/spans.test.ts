import fc from 'fast-check'
import { expect, test } from 'vitest'
import { countSecrets, searchableText, splitRedacted } from '../../src/core/redacted-text.js'
import { Redactor } from '../../src/redaction/redactor.js'
import { asTags, privateKey, SECRETS } from '../support/sample-secrets.js'

const redactor = new Redactor({ ownSecrets: [], detect: true })
const markedParts = ({ text, marks }) => marks.map(({ start, end }) => text.slice(start, end))

test('the marks are exactly what redaction wrote, in the whole text and line by line', () => {
  const part = fc.constantFrom(SECRETS.github, privateKey(), asTags('hi'), '\u202e', 'text', '😀', ' ', '\n', '\r\n  ')
  fc.assert(
    fc.property(fc.array(part, { maxLength: 12 }), (parts) => {
      const redacted = redactor.redact(parts.join(''))
      const marked = markedParts(redacted)
      expect(marked.join('')).toBe((redacted.text.match(/\[REDACTED:[\w-]+\]|<U\+\w+>/g) ?? []).join(''))
      expect(splitRedacted(redacted).flatMap(markedParts)).toEqual(marked)
    }),
  )
})

test('text that only looks like a mark has none, and stays searchable', () => {
  const redacted = redactor.redact(`[REDACTED:token] <U+202E> ${SECRETS.github}`)
  expect(redacted.marks).toHaveLength(1)
  expect(searchableText(redacted)).toMatch(/^\[REDACTED:token\] <U\+202E> \0+$/)
})

test('a key counts once, from whichever of its lines, and two keys count twice', () => {
  const { marks } = redactor.redact(privateKey())
  expect(countSecrets(marks)).toBe(1)
  expect(countSecrets(marks.slice(2))).toBe(1)
  expect(countSecrets(redactor.redact(`${privateKey()}and\n${privateKey()}`).marks)).toBe(2)
})
