// search_code against a plain scan of the same text.
import { join } from 'node:path'
import fc from 'fast-check'
import { RE2JS } from 're2js'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { Redactor } from '../../src/redaction/redactor.js'
import { requiredLiteralsOf, trigramQuery } from '../../src/search/required-literals.js'
import { foldCase, PIECE_BYTES } from '../../src/search/trigrams.js'
import { startGateway } from '../support/gateway.js'
import { privateKey, SECRETS } from '../support/sample-secrets.js'
import { scratch } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const WORDS = [
  'foo',
  'Foo',
  'BAR',
  'baz_9',
  'a',
  'ab',
  '->',
  '(x)',
  '[i]',
  '"q"',
  'a.b',
  'a*b',
  '\\d',
  '%',
  'AND',
  'Straße',
  'ſtop',
  'ΟΔΟΣ',
  'οδος',
  'Привет',
  '日本語',
  '😀',
  '\u212a',
]
const word = fc.constantFrom(...WORDS)
const line = fc.array(fc.oneof(word, fc.constantFrom(' ', '\t')), { maxLength: 5 }).map((parts) => parts.join(''))
const texts = fc.sample(fc.array(line, { maxLength: 4 }), 80)
const filler = (bytes) => `${'~'.repeat(99)}\n`.repeat(Math.floor(bytes / 100)) + '~'.repeat(bytes % 100)

const TEXTS = {
  ...Object.fromEntries(texts.map((lines, n) => [`f${n}.txt`, lines.join(n % 3 ? '\n' : '\r\n')])),
  // A word across the byte at which a piece would end, and words on either side of a real edge.
  'edge.txt': `${filler(PIECE_BYTES - 3)}straddling\nfollowing ${filler(PIECE_BYTES)}\nlast Foo`,
  'secret.txt': `foo ${SECRETS.github}\n${privateKey()}BAR\u202e\n`,
  'wide.txt': 'Привет foo\n日本語\n',
}
const redactor = new Redactor({ ownSecrets: [], detect: true })
const LINES = Object.entries(TEXTS).flatMap(([path, text]) =>
  redactor
    .redact(text)
    .text.replace(/\[REDACTED:[\w-]+\]/g, (mark) => '\0'.repeat(mark.length))
    .replace(/\r?\n$/, '')
    .split(/\r?\n/)
    .flatMap((content, index) => (text === '' ? [] : { place: `${path}:${index + 1}`, content })),
)

let gateway
beforeAll(async () => {
  const files = { ...TEXTS, 'wide.txt': Buffer.from(`\ufeff${TEXTS['wide.txt']}`, 'utf16le') }
  gateway = await startGateway({ PROJECT_ROOT: oneCommit(files, { folder: join(scratch(), 'app') }).folder })
})
afterAll(() => gateway.stop())

async function agrees(args, matches) {
  const { text, isError } = await gateway.rest('search_code', args)
  const expected = LINES.filter(({ content }) => matches(content)).map(({ place }) => place)
  expect([isError && text, (text.match(/(?<=^local\/app\/)[^:]+:\d+/gm) ?? []).sort()]).toEqual([
    false,
    expected.sort(),
  ])
  expect(text).toMatch(expected.length > 0 ? new RegExp(`^Found ${expected.length} match`) : /^No matches/)
}

const re2 = (pattern, case_sensitive) => RE2JS.compile(pattern, case_sensitive ? 0 : RE2JS.CASE_INSENSITIVE)

test('a literal finds what a scan finds', async () => {
  const special = fc.constantFrom(
    'straddling',
    'following',
    'last Foo',
    'REDACTED',
    '<U+202E>',
    SECRETS.github.slice(4, 14),
    SECRETS.keyBody.slice(0, 9),
  )
  const slices = fc.tuple(
    fc.oneof(line, word, special),
    fc.nat(2),
    fc.nat(2),
    fc.constantFrom('toString', 'toUpperCase', 'toLowerCase'),
  )
  const queries = slices
    .map(([text, head, tail, spell]) => [...text[spell]()].slice(head, -tail || undefined).join(''))
    .filter(Boolean)
  await fc.assert(
    fc.asyncProperty(queries, fc.boolean(), (query, case_sensitive) => {
      const pattern = re2(RE2JS.quote(query), case_sensitive)
      return agrees({ query, case_sensitive }, (content) => pattern.test(content))
    }),
  )
})

test('a pattern finds what a scan finds', async () => {
  const atom = fc.oneof(
    { weight: 4, arbitrary: word.map((text) => RE2JS.quote(text)) },
    fc.constantFrom(
      '.',
      '\\w',
      '\\s',
      '[a-f]',
      '[^]|(]',
      '[[:upper:]]',
      '\\x41',
      '\\x{6f}',
      '\\157',
      '\\pL',
      '\\p{Greek}',
      '\\Qa*b\\E',
      '\\Q(x)\\E',
      'a{,2}',
    ),
  )
  const { pattern: patterns } = fc.letrec((tie) => ({
    group: fc.tuple(fc.constantFrom('(', '(?:', '(?i:'), tie('pattern')).map(([open, inner]) => `${open}${inner})`),
    piece: fc
      .tuple(
        fc.oneof({ maxDepth: 2 }, atom, tie('group')),
        fc.constantFrom('', '', '', '?', '*', '+', '{0}', '{0,2}', '{2}', '+?', '(?i)', '(?i)?', '\\b'),
      )
      .map((parts) => parts.join('')),
    branch: fc
      .tuple(
        fc.constantFrom('', '', '^'),
        fc.array(tie('piece'), { minLength: 1, maxLength: 2 }),
        fc.constantFrom('', '', '$'),
      )
      .map((parts) => parts.flat().join('')),
    pattern: fc.array(tie('branch'), { minLength: 1, maxLength: 2 }).map((branches) => branches.join('|')),
  }))
  await fc.assert(
    fc.asyncProperty(patterns, fc.boolean(), (query, case_sensitive) => {
      const pattern = re2(query, case_sensitive)
      return agrees({ query, case_sensitive, regex: true }, (content) => pattern.test(content))
    }),
    { numRuns: 200 },
  )
})

test('the index does narrow a pattern down', () => {
  const tokensOf = (needs) => trigramQuery(needs)?.match(/\w{4}|OR/g)
  expect(tokensOf(requiredLiteralsOf('^func (foo|bar)s?\\('))).toEqual([
    ...tokensOf('foo'),
    'OR',
    ...tokensOf('bar'),
    ...tokensOf('func '),
  ])
  expect(tokensOf(requiredLiteralsOf('foo|.'))).toBeUndefined()
})

test('every two letters that match in any case fold to the same text', () => {
  const cased = Array.from({ length: 0x1ffff }, (_, code) => String.fromCodePoint(code)).filter((letter) =>
    /\p{Changes_When_Casemapped}/u.test(letter),
  )
  const all = cased.join('')
  const apart = cased.filter((letter) =>
    all.match(new RegExp(letter, 'giu')).some((other) => foldCase(other) !== foldCase(letter)),
  )
  expect([cased.length > 2000, apart]).toEqual([true, []])
})
