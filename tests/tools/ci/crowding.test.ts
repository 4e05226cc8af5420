import { expect, test } from 'vitest'
import { CauseFinder } from '../../../src/tools/ci/cause-finder.js'

test("a compiler's one report is kept among many error lines of another kind", () => {
  const noise = (from) => Array.from({ length: 60 }, (_, n) => `[ERROR] ${'x'.repeat(from + n)} is deprecated`)
  const finder = new CauseFinder()
  for (const [index, text] of [...noise(1), 'src/a.ts(3,1): error TS2322: wrong type', ...noise(100)].entries())
    finder.see({ text, line: index + 1, marks: [] })
  expect(finder.picked()).toContainEqual({ line: 61, text: expect.stringContaining('TS2322'), marks: [] })
})
