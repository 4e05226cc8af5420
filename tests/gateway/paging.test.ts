import { Readable } from 'node:stream'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Trace } from '../../src/core/call.js'
import { cutListing } from '../../src/gateway/pager/by-page.js'
import { render, toBlocks } from '../../src/gateway/render.js'
import { Redactor } from '../../src/redaction/redactor.js'
import { followPieces, readResult } from '../support/gateway.js'

const line = fc.oneof(
  fc.string({ unit: fc.constantFrom('a', ' ', '\r', 'é', '😀'), maxLength: 40 }),
  fc
    .tuple(fc.constantFrom('x', '😀', 'a😀'), fc.integer({ min: 100, max: 900 }))
    .map(([unit, times]) => unit.repeat(times)),
)
const lines = fc.array(line, { minLength: 1, maxLength: 40, size: 'max' })
const budgets = fc.integer({ min: 1000, max: 3000 })
const revision = { ref: 'main', commit: 'c'.repeat(40), shadowsBranch: true }

const redactor = new Redactor({ ownSecrets: [], detect: false })
const fileOf = (text) => ({ facts: { decoding: { encoding: 'UTF-8' } }, text: () => text })

async function joinPieces(outputFor, firstArgs, budget) {
  const call = async (tool, args) => {
    const output = { heading: `Heading (ref: ${args.ref ?? 'main'}):`, revision, ...outputFor(args) }
    return readResult({
      content: toBlocks(
        await render(output, {
          nextCall: (changes) => [tool, { ...args, ...changes }],
          args,
          budget,
          trace: new Trace(),
          redactor,
        }),
      ),
    })
  }
  const { results, joined } = await followPieces(call, 'tool', firstArgs)
  for (const { text, remarks } of results) {
    expect(text.length + remarks.length).toBeLessThanOrEqual(budget)
    expect(text).not.toMatch(/\p{Surrogate}/u)
  }
  return joined
}

test('the pages of a listing join up to the whole, each within the budget', async () => {
  await fc.assert(
    fc.asyncProperty(lines, budgets, async (all, budget) => {
      const joined = await joinPieces(() => ({ kind: 'listing', lines: all, noun: 'entries' }), {}, budget)
      expect(joined).toBe(all.join('\n'))
    }),
  )
})

test('the pieces of a range of lines join up to that range', async () => {
  await fc.assert(
    fc.asyncProperty(
      lines,
      fc.nat(),
      fc.option(fc.nat(50), { nil: undefined }),
      budgets,
      async (all, start, more, budget) => {
        const text = all.join('\n')
        const withEnds = text.split(/(?<=\n)/)
        const start_line = 1 + (start % withEnds.length)
        const end_line = more === undefined ? undefined : start_line + more
        const joined = await joinPieces(
          (range) => ({ kind: 'file', file: fileOf(text), range }),
          { start_line, end_line },
          budget,
        )
        expect(joined).toBe(withEnds.slice(start_line - 1, end_line).join(''))
      },
    ),
  )
})

test('a cut falls between lines, and says what was shown and what to call', async () => {
  const output = { kind: 'file', heading: 'H:', file: fileOf(`${'x'.repeat(149)}\n`.repeat(9)), range: {} }
  const { body } = await render(output, {
    trace: new Trace(),
    nextCall: (changes) => ['read', { filepath: 'a', ...changes }],
    args: { filepath: 'a' },
    budget: 1100,
    redactor,
  })
  expect(body).toMatch(/x\n\n\[Showing lines 1-2 of 9\. Next: read\(\{"filepath":"a","start_line":3\}\)\]$/)
})

test.each([
  [{ start_line: 3 }, 'start_line 3 is past the end'],
  [{ start_line: 2, end_line: 1 }, 'end_line 1 is before start_line 2'],
  [{ start_column: 9 }, 'start_column 9 is past the end of line 1'],
])('%j is refused', async (range, message) => {
  await expect(
    render(
      { kind: 'file', heading: '', file: fileOf('one\ntwo\n'), range },
      { args: {}, budget: 1000, redactor, trace: new Trace() },
    ),
  ).rejects.toThrow(message)
})

test('a stream of lines is cut where a list of them would be', async () => {
  const perPages = fc.option(fc.integer({ min: 1, max: 9 }), { nil: undefined })
  await fc.assert(
    fc.asyncProperty(lines, budgets, perPages, async (all, budget, perPage) => {
      const listing = { kind: 'listing', noun: 'entries', perPage }
      const streamed = () => ({ ...listing, lines: Readable.from(all) })
      expect(await joinPieces(streamed, {}, budget)).toBe(all.join('\n'))
      const firstPage = async (from) => (await cutListing({ ...listing, lines: from }, 1, 300, new Trace())).text
      expect(await firstPage(Readable.from(all))).toBe(await firstPage(all))
    }),
  )
})
