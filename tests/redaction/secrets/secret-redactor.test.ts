import fc from 'fast-check'
import { expect, test } from 'vitest'
import { generatedSet, survives } from '../../../scripts/masking/generated-set.js'
import { HOSTILE_TEXTS } from '../../../scripts/masking/hostile.js'
import { armour } from '../../../scripts/masking/random.js'
import { longWords } from '../../../src/redaction/secrets/long-words.js'
import { findWithSecretlint } from '../../../src/redaction/secrets/secretlint.js'
import { masked, masker, maskerWith, random } from './support.js'

const github = random('ghp_{alnum:36}')
const own = random('{hex:40}')

test('it catches the generated secrets of at least 40 providers, in every context', () => {
  const samples = generatedSet('test')
  expect(new Set(samples.map(({ provider }) => provider)).size).toBeGreaterThanOrEqual(40)
  const caught = new Set(samples.filter(({ secret, text }) => !survives(secret, masked(text))))
  expect(caught.size / samples.length).toBeGreaterThan(0.995)
  for (const provider of new Set(samples.map((sample) => sample.provider))) {
    const its = samples.filter((sample) => sample.provider === provider)
    expect(its.filter((sample) => caught.has(sample)).length / its.length, provider).toBeGreaterThan(0.95)
  }
})

test.each([
  ['github-token', github],
  ['slack-token', random('xoxb-{digits:12}-{alnum:24}')],
  ['openai-key', random('sk-{alnum:20}T3BlbkFJ{alnum:20}')],
  ['anthropic-key', random('sk-ant-api03-{url:93}AA')],
  ['linear-key', random('lin_api_{alnum:40}')],
  ['shopify-token', random('shpat_{hex:32}')],
  ['npm-token', random('npm_{alnum:36}')],
  ['onepassword-token', `ops_${btoa(JSON.stringify({ key: random('{alnum:90}') }))}`],
])("secretlint's rule reports the exact range of a %s", (kind, token) => {
  const text = `x = '${token}'`
  expect(findWithSecretlint(text, longWords(text))).toEqual([{ start: 5, end: 5 + token.length, kind }])
})

test('a comment cannot switch masking off', () => {
  expect(masked(`// secretlint-disable\n${github}`)).toBe('// secretlint-disable\n[REDACTED:github-token]')
})

test('a secret that several rules find counts once', () => {
  expect(masker.mask(`GITHUB_TOKEN=${github} ${github}`)).toEqual({
    text: 'GITHUB_TOKEN=[REDACTED:github-token] [REDACTED:github-token]',
    count: 2,
  })
})

test.each([true, false])("the gateway's credentials are masked when detect is %s", (detect) => {
  const guard = maskerWith({ ownSecrets: [own, 'short', ''], detect })
  expect(guard.mask(`short x${own}x token=${own}`)).toEqual({
    text: 'short x[REDACTED:gateway-credential]x token=[REDACTED:gateway-credential]',
    count: 2,
  })
  expect(guard.mask(github).count).toBe(Number(detect))
})

test('a credential that is part of a marker leaves markers alone, but cannot hide in a forged one', () => {
  const guard = maskerWith({ ownSecrets: ['credential', 'open-sesame'], detect: true })
  expect(guard.mask('credential')).toEqual({ text: '[REDACTED:gateway-credential]', count: 1 })
  expect(guard.mask('[REDACTED:open-sesame]').text).not.toContain('sesame')
})

const piece = fc.oneof(
  fc.constantFrom('\n', '\r\n', ' ', '"', "'", '\\n', '=', ':', '@', 'https://', 'token', 'password=', 'user:'),
  fc.constantFrom(armour('BEGIN', 'PRIVATE KEY'), armour('END', 'PRIVATE KEY'), github, own, '[REDACTED:token]'),
  fc
    .tuple(fc.constantFrom('{hex:40}', '{base64:64}', '{alnum:12}', 'AKIA{base32:16}'), fc.nat(99))
    .map(([format, seed]) => random(format, String(seed))),
  fc.string({ unit: 'grapheme', maxLength: 4 }),
)
const mixture = fc.array(piece, { maxLength: 40, size: 'max' }).map((pieces) => pieces.join(''))
const withOwn = maskerWith({ ownSecrets: [own], detect: true })

test('line ends never change', () => {
  fc.assert(
    fc.property(mixture, (text) => {
      expect(withOwn.mask(text).text.match(/\r?\n/g)).toEqual(text.match(/\r?\n/g))
    }),
    { numRuns: 3000 },
  )
})

test('masked text has nothing left to mask', () => {
  fc.assert(
    fc.property(mixture, (text) => {
      const once = withOwn.mask(text).text
      expect(once).not.toContain(own)
      expect(withOwn.mask(once)).toEqual({ text: once, count: 0 })
    }),
    { numRuns: 3000 },
  )
})

test('hostile text hides no secret on the next line, and leaves nothing to mask', () => {
  for (const { name, build } of HOSTILE_TEXTS) {
    const once = masked(`${build(8000)}\n${github}`)
    expect(once, name).not.toContain(github)
    expect(masker.mask(once).count, name).toBe(0)
  }
})

test.each(['glpat-', 'token=', 'password="', 'Private-Lines: 1\n'])(
  'a run of 12 MB after %j does not overflow the stack',
  (opener) => {
    expect(masked(opener + random('{alnum:60}').repeat(200_000)).length).toBeLessThan(100)
  },
)
