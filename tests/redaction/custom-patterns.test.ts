import { join } from 'node:path'
import { expect, test } from 'vitest'
import { maskPatterns } from '../../src/core/mask-patterns.js'
import { Redactor } from '../../src/redaction/redactor.js'
import { runCommand } from '../support/command.js'
import { useGateway } from '../support/gateway.js'
import { SECRETS } from '../support/sample-secrets.js'
import { scratch } from '../support/scratch.js'

const MARK = '[REDACTED:custom]'
const redactorOf = (patterns, detect = true) => new Redactor({ ownSecrets: [], detect, patterns })

test.each([
  ['a{2,3}, b+', ['a{2,3}', 'b+']],
  ['u\u0308', ['u\u0308', '\u00fc']],
  ['[,;]a,(b,c),d\\,e', ['[,;]a', '(b,c)', 'd\\,e']],
  ['[],(]a,\\(b,\\Q(,\\E,[[:alpha:],]c', ['[],(]a', '\\(b', '\\Q(,\\E', '[[:alpha:],]c']],
  ['# Ours, and theirs\r\nBearer \\w+\n\n#\\d+', ['Bearer \\w+', '#\\d+']],
])('%j lists %j', (text, patterns) => {
  expect(maskPatterns(text)).toEqual(patterns)
})

test.each([
  ['acme_[a-', 'cannot be read'],
  ['(?<=a)b', 'cannot be read'],
  ['(a)\\1', 'cannot be read'],
  ['a*', 'matches the empty text'],
  ['a|', 'matches the empty text'],
  ['x*\\b', 'matches the empty text'],
  ['a\\nb', 'reaches across lines'],
  ['(?s)a.*b', 'reaches across lines'],
])('%s is refused, and named', (pattern, why) => {
  expect(() => maskPatterns(`fine,${pattern}`)).toThrow(`"${pattern}", which ${why}`)
})

test.each([
  ['^pin \\d+$', 'pin 1\r\npin 2\r\n', `${MARK}\r\n${MARK}\r\n`],
  ['a[^z]+', 'ab\ncd', `${MARK}\ncd`],
  ['(acme|corp)_\\d+', '😀 acme_1 ü corp_2', `😀 ${MARK} ü ${MARK}`],
  ['[A-Z]{4,}|custom', 'ABCD [REDACTED:token]', `${MARK} [REDACTED:token]`],
  ['REDACTED|github', SECRETS.github, '[REDACTED:github-token]'],
])('%s masks %j once', (pattern, text, expected) => {
  const redactor = redactorOf([pattern])
  expect(redactor.redact(text).text).toBe(expected)
  expect(redactor.redact(expected).text).toBe(expected)
})

test('patterns apply when other masking is off', () => {
  expect(redactorOf(['acme_\\d'], false).redact(`acme_1 ${SECRETS.github}`).text).toBe(`${MARK} ${SECRETS.github}`)
})

test('after 100 matches the rest of a line is one mark, which bounds the work', () => {
  const { text, marks } = redactorOf(['a*b|a']).redact(`${'a'.repeat(5000)} end\nnext`)
  expect(marks).toHaveLength(101)
  expect(text).toBe(`${MARK.repeat(101)}\nnext`)
})

test.each(['utf8', 'utf16le'])('a string in %s is found among bytes', (encoding) => {
  const bytes = Buffer.concat([Buffer.from([0, 255, 1]), Buffer.from('schlüssel-7', encoding), Buffer.from([0, 0])])
  expect(redactorOf(['schlüssel-\\d']).holdsSecret(bytes, 'prose')).toBe(true)
  expect(redactorOf(['schlüssel-x']).holdsSecret(bytes, 'prose')).toBe(false)
})

test('MASK_PATTERNS_FILE gives patterns, and is not served', async () => {
  const PROJECT_ROOT = scratch({ 'patterns.txt': '\ufeffacme_\\d{1,3}\r\ncorp_\\d\r\n', 'a.md': 'acme_1 corp_2' })
  const gateway = await useGateway({ PROJECT_ROOT, MASK_PATTERNS_FILE: join(PROJECT_ROOT, 'patterns.txt') })
  expect((await gateway.call('read_file', { path: 'a.md' })).text).toContain(`${MARK} ${MARK}`)
  expect((await gateway.call('read_file', { path: 'patterns.txt' })).text).toContain('denied paths')
})

test.each(['serve', 'doctor'])('%s names each setting that cannot be read', async (command) => {
  const env = { MASK_PATTERNS: 'acme_[a-', MASK_EXCEPT_PATHS: '!tests/', IGNORE_FILES: 'a/b' }
  const { code, stdout, stderr } = await runCommand([command], { env })
  expect(code).toBe(1)
  expect(stdout + stderr).toContain('MASK_PATTERNS holds the pattern "acme_[a-", which cannot be read')
  expect(stdout + stderr).toContain('MASK_EXCEPT_PATHS holds the pattern "!tests/", which cannot negate')
  expect(stdout + stderr).toContain('IGNORE_FILES must list plain file names')
})
