import { applyPatch } from 'diff'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { unmarked } from '../../src/core/redacted-text.js'
import { unifiedDiff } from '../../src/core/unified-diff.js'
import { Redactor } from '../../src/redaction/redactor.js'
import { replaceSpans } from '../../src/redaction/replace-spans.js'
import { lines } from '../support/sample-files.js'

const plain = (text) => ({ real: text, shown: unmarked(text) })
const diff = (...sides) => unifiedDiff(...sides).map(({ text }) => text)
const applied = (before, after) =>
  applyPatch(before, `--- a\n+++ b\n${diff(plain(before), plain(after)).join('\n')}\n`, {
    autoConvertLineEndings: false,
  })

test('applying the diff to the old text gives the new', () => {
  const line = fc.oneof(
    { weight: 4, arbitrary: fc.constant('same') },
    fc.constantFrom('a', 'b', '', '}', '-- x'),
    fc.nat(50).map(String),
  )
  const texts = fc
    .tuple(fc.array(line, { maxLength: 40, size: 'max' }), fc.constantFrom('', '\n'))
    .map(([all, end]) => all.join('\n') + end)
  fc.assert(fc.property(texts, texts, (before, after) => void expect(applied(before, after)).toBe(after)))
})

test('a change too tangled to search is still a true diff', () => {
  const [before, after] = [lines(5000, (n) => n % 977), lines(5000, (n) => (n * 31) % 977)]
  expect(applied(before, after)).toBe(after)
})

test('a line that either side masks is masked in the context and the heading', () => {
  const real = (last) => `secret one\n 1\nsecret two\n 2\n 3\n${last}\n`
  const spans = [...real('').matchAll(/secret \w+/g)].map(({ 0: found, index }) => ({
    start: index,
    end: index + found.length,
    kind: 'x',
  }))
  const masked = (last) => ({ real: real(last), shown: replaceSpans(unmarked(real(last)), spans, () => '[X]') })
  for (const sides of [
    [masked('a'), plain(real('b'))],
    [plain(real('a')), masked('b')],
  ]) {
    expect(diff(...sides)).toEqual(['@@ -3,4 +3,4 @@', ' [X]', '  2', '  3', '-a', '+b'])
  }
})

test('a hidden character on one side does not undo the masking on the other', () => {
  const redactor = new Redactor({ ownSecrets: [], detect: true })
  const side = (name) => {
    const real = `${name}: |\n  Xk9fj3LqPz8wQm27 \u202e\n`
    return { real, shown: redactor.redact(real) }
  }
  expect(diff(side('password'), side('note')).at(-1)).toMatch(/^ {3}\[REDACTED:password\]/)
})
