import { expect, test } from 'vitest'
import { unmarked } from '../../src/core/redacted-text.js'
import { lineAfter } from '../../src/core/unified-diff.js'

const HUNKS = ['@@ -2,3 +2,4 @@', ' b', '-c', '+C', '+D', ' e', '@@ -20,3 +21,2 @@', ' t', '-u', ' v'].map(unmarked)

test.each([
  [1, 1],
  [2, 2],
  [3, undefined],
  [4, 5],
  [10, 11],
  [21, undefined],
  [22, 22],
  [90, 90],
])('line %i is then %s', (line, expected) => {
  expect(lineAfter(HUNKS, line)).toBe(expected)
})
