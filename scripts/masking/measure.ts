// Measures the masker: secrets caught, files flagged in the given folders, and speed. docs/benchmarks.md has the method.

import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'
import { SecretRedactor } from '../../src/redaction/secrets/secret-redactor.js'
import { kindOfPath } from '../../src/redaction/text-kinds.js'
import { cpuSeconds } from './clock.js'
import { measureCorpus } from './corpus.js'
import { generatedSet, type Sample, survives, unnamedPlainSet } from './generated-set.js'
import { HOSTILE_TEXTS } from './hostile.js'
import { generate } from './random.js'
import { randomValueSamples } from './random-values.js'

const SMALL = 250_000
const LARGE = 1_000_000
const SHORT_CALLS = 200_000

const seed = process.env.SEED ?? 'measure'
const masker = new SecretRedactor({ ownSecrets: [generate('{hex:40}', 'own').value], detect: true })

function reportCaught(title: string, samples: readonly Sample[]): Sample[] {
  const missed = samples.filter(({ secret, text }) => survives(secret, masker.redact(text).text))
  const caught = samples.length - missed.length
  console.log(`${title}: caught ${caught} of ${samples.length} (${((100 * caught) / samples.length).toFixed(2)}%)`)
  return missed
}

function measureGeneratedSet(): void {
  const samples = generatedSet(seed)
  const missed = reportCaught(`${new Set(samples.map(({ provider }) => provider)).size} providers`, samples)
  for (const name of new Set(samples.map(({ group }) => group))) {
    const members = samples.filter(({ group }) => group === name)
    reportCaught(`  ${name}`, members)
  }
  for (const miss of new Set(missed.map(({ provider, group, context }) => `${provider}, ${group}, ${context}`)))
    console.log(`  missed: ${miss}`)
  reportCaught('Outside the set: plain format, neutral name', unnamedPlainSet(seed))
}

function measureRandomValues(): void {
  const samples = [...randomValueSamples(seed, 40)]
  const missed = samples.filter(({ path, value, text }) =>
    survives({ value, randomParts: [value] }, masker.redact(text, path ? kindOfPath(path) : 'prose').text),
  )
  console.log(`\nRandom values under a telling name: missed ${missed.length} of ${samples.length}`)
  for (const place of new Set(missed.map(({ path }) => path)))
    console.log(`  ${missed.filter(({ path }) => path === place).length} in ${place || 'text without a path'}`)
}

function measureShortText(): void {
  const text = JSON.stringify({
    owner: 'acme',
    repo: 'backend',
    filepath: 'src/billing/auth/token.py',
    ref: 'release/2.1.0-rc.1',
  })
  const seconds = cpuSeconds(() => {
    for (let call = 0; call < SHORT_CALLS; call += 1) masker.redact(text)
  })
  console.log(`\n${text.length} characters: ${((seconds / SHORT_CALLS) * 1e6).toFixed(1)} µs a call`)
}

/** Under the kind of text that takes longest. */
function millisecondsFor(text: string): number {
  return (
    1000 *
    Math.max(...(['secrets', 'code', 'prose'] as const).map((kind) => cpuSeconds(() => masker.redact(text, kind))))
  )
}

function measureHostileTexts(): void {
  const rows = HOSTILE_TEXTS.map(({ name, build }) => {
    const [small, large] = [millisecondsFor(build(SMALL)), millisecondsFor(build(LARGE))]
    // Below a few milliseconds the clock's grain would decide the ratio.
    return { name, small, large, growth: large / Math.max(small, 4) }
  })
  console.log(`\n${rows.length} hostile texts at ${SMALL} and ${LARGE} characters. Linear growth is 4, quadratic 16.`)
  for (const column of ['large', 'growth'] as const) {
    console.log(column === 'large' ? 'Slowest:' : 'Steepest:')
    for (const { name, small, large, growth } of rows.toSorted((a, b) => b[column] - a[column]).slice(0, 6))
      console.log(`  ${small.toFixed(0)} ms, ${large.toFixed(0)} ms, growth ${growth.toFixed(1)}: ${name}`)
  }
}

const folders = process.argv.slice(2)
if (folders.length === 0) folders.push(fileURLToPath(new URL('../../node_modules', import.meta.url)))

console.log(`${cpus()[0]?.model}, Node ${process.version}\n`)
measureGeneratedSet()
measureRandomValues()
measureShortText()
for (const folder of folders) measureCorpus(masker, folder)
measureHostileTexts()
