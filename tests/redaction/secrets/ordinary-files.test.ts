import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { randomValueSamples } from '../../../scripts/masking/random-values.js'
import { PathGuard } from '../../../src/policy/denied-paths.js'
import { SecretRedactor } from '../../../src/redaction/secrets/secret-redactor.js'
import { kindOfPath } from '../../../src/redaction/text-kinds.js'
import { survives } from './cases/case.js'
import { COMMON_SECRETS } from './cases/common-secrets.js'
import { HARMLESS } from './cases/harmless.js'
import { SERVICE_SECRETS } from './cases/service-secrets.js'

const redactor = new SecretRedactor({ ownSecrets: [], detect: true })
const guard = new PathGuard({ deniedPaths: [], deniedPathsExcept: [] }, [])
const masked = (path, text) => redactor.redact(text, path ? kindOfPath(path) : 'prose').text

const readable = [...COMMON_SECRETS, ...SERVICE_SECRETS].filter(({ path }) => !guard.denies(path))

test.each(readable)('no secret is left in $kind', ({ path, text, secrets }) => {
  for (const lineEnd of ['\n', '\r\n']) {
    const output = masked(path, text.replaceAll('\n', lineEnd))
    expect(secrets.filter((secret) => survives(secret, output))).toEqual([])
    expect(output.split('\n')).toHaveLength(text.split('\n').length)
  }
})

test.each(HARMLESS)('nothing changes in $kind', ({ path, text }) => expect(masked(path, text)).toBe(text))

// Each line is a path (`-` for none) and a text, with ⏎ for a line break and «» around exactly what has to be masked.
const extents = readFileSync(new URL('cases/extents.txt', import.meta.url), 'utf8')
  .trimEnd()
  .split('\n')

test.each(extents)('a marker replaces the secret and no syntax in %s', (line) => {
  const [, path, marked] = /^(?:-|(\S+)) (.*)$/.exec(line)
  const text = `${marked.replaceAll('⏎', '\n')}\n`
  const output = masked(path, text.replace(/[«»]/g, ''))
  expect(output.replace(/\[REDACTED:[a-z-]+\]/g, '§')).toBe(text.replace(/«.*?»/g, '§'))
})

test.each([
  '{"password": 20481234}',
  '{"password" : 20481234, "port": 22}',
  `{"secret_key": [${Array.from({ length: 32 }, (_, at) => (at * 37) % 256).join(', ')}]}`,
])('JSON stays JSON when a number is masked in %s', (text) => {
  expect(JSON.stringify(JSON.parse(masked('app.json', text)))).toContain('"[REDACTED:')
})

test('fewer than 1 in 1,000 random values under a telling name are taken for words', () => {
  const samples = [...randomValueSamples('test', 4)]
  const missed = samples.filter(({ path, value, text }) => survives(value, masked(path, text)))
  expect(samples.length).toBeGreaterThan(10_000)
  expect(missed.length / samples.length).toBeLessThan(0.001)
})
