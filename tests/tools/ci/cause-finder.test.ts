import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { logLines } from '../../../src/core/log-lines.js'
import { CAUSE_CHARS, CauseFinder } from '../../../src/tools/ci/cause-finder.js'
import { lines } from '../../support/sample-files.js'

/** The output of real failing runs, and what a reader needs from each. */
const FAILURES = {
  pytest: ['>       assert charge(5) == [5]', 'E       assert [5, 5] == [5]', "KeyError: 'EUR'", 'test_billing.py:6'],
  vitest: ['FAIL  a.test.js > charges once', 'expected { charges: 2 }', '+   "charges": 2', 'a.test.js:2:53'],
  'go-test': ['a_test.go:4: charges = 2, want 1', '--- FAIL: TestChargedOnce', 'panic: assignment', 'a_test.go:5'],
  'go-build': ['./b.go:2:23: undefined: attempts'],
  'cargo-test': ['panicked at src/lib.rs:4:21', 'failed: charged twice', 'right: 1'],
  'cargo-build': ['error[E0308]: mismatched types', '--> src/lib.rs:3:5', 'found `&str`'],
  tsc: ['retry.ts(1,7): error TS2322', 'retry.ts(2,1): error TS2304'],
  make: ['retry.c:3:10: error:', 'return attempts;', 'make: *** [Makefile:3: retry.o] Error 1'],
  'npm-run': ["Error: Cannot find module './rates'", '- /workspace/billing/build.js'],
  'npm-ci': ['npm error code EUSAGE', 'can only install with an existing package-lock.json'],
}

const word = (n) => n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])
const noise = (count) =>
  lines(
    count,
    (n) =>
      [
        `ok test_error_${n}`,
        `Compiling error-chain-${word(n)}`,
        `warning: ${word(n)} failed, retrying`,
        `ERROR expected in test ${word(n)}`,
        `step ${n}`,
      ][n % 5],
  )

async function pick(log) {
  const finder = new CauseFinder()
  let line = 0
  for await (const batch of logLines([Buffer.from(log)]))
    for (const text of batch) finder.see({ text, line: ++line, marks: [] })
  const text = finder
    .picked()
    .map((each) => `${each.line}: ${each.text}`)
    .join('\n')
  expect(text.length).toBeLessThan(CAUSE_CHARS)
  return { text, foundCause: finder.foundCause }
}

test.each(Object.entries(FAILURES))(
  'the cause of %s is found amid lines that only sound like errors',
  async (name, needed) => {
    const output = readFileSync(new URL(`failures/${name}.txt`, import.meta.url), 'utf8')
    const { text } = await pick(noise(3000) + output + noise(1500))
    for (const part of needed) expect(text).toContain(part)
  },
)

test('of a flood of long errors, the first and the last are kept', async () => {
  const { text } = await pick(
    lines(5000, (n) => `${word(n)}.ts(1,1): error TS2304: ${'long '.repeat(200)}`) + lines(99, () => 'done'),
  )
  expect(text).toMatch(/^1: /)
  expect(text).toContain('\n5000: ')
})

test('a log without a sign gives its end', async () => {
  const { text, foundCause } = await pick(lines(100, (n) => `step ${n}`))
  expect([foundCause, text.split('\n').length, text.endsWith('100: step 100')]).toEqual([false, 40, true])
})
