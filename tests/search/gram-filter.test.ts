import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { filterTest, gramFilter } from '../../src/search/gram-filter.js'
import { foldedBytes } from '../../src/search/trigrams.js'

const SOURCE = readFileSync(new URL('../../src/search/scan.ts', import.meta.url), 'utf8')

test('a filter passes any part of a line, in any letter case', () => {
  const line = fc.string({
    unit: fc.oneof(fc.constantFrom(...'aZ_ ßİſKσς'), fc.string({ unit: 'grapheme', maxLength: 1 })),
    minLength: 8,
  })
  fc.assert(
    fc.property(line, fc.nat(8), (text, start) => {
      const filter = gramFilter(foldedBytes(`${SOURCE}${text}\n`))
      const part = [...text].slice(start).join('')
      for (const query of [part, part.toUpperCase()]) expect(filterTest(query)(filter)).toBe(true)
    }),
  )
})

test('it rules out an identifier whose words are all there', () => {
  const filter = gramFilter(foldedBytes(SOURCE))
  const absent = 'targetMatchesIndexerSelectionCounts'
  expect(filterTest(absent)(filter)).toBe(false)
  expect(filterTest({ all: ['selection', absent] })(filter)).toBe(false)
  expect(filterTest({ any: ['selection', absent] })(filter)).toBe(true)
})
