import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { unmarked } from '../../src/core/redacted-text.js'
import { revealHiddenText } from '../../src/redaction/hidden-text.js'
import { SecretRedactor } from '../../src/redaction/secrets/secret-redactor.js'
import { followPieces, KEY, localEnv, useGateway } from '../support/gateway.js'
import { lines } from '../support/sample-files.js'
import { asTags, privateKey, SECRETS } from '../support/sample-secrets.js'
import { scratch } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const vault = { owner: 'local', repo: 'vault' }
const serve = (files, env) =>
  useGateway({ PROJECT_ROOT: oneCommit(files, { folder: join(scratch(), 'vault') }).folder, ...env })

test.each([
  [`a${asTags('hi')}`, 'a<U+E0068><U+E0069>'],
  ['if (user\u202e \u2066// admin\u2069', 'if (user<U+202E> <U+2066>// admin<U+2069>'],
  ['שלום \u202eabc\u202c', 'שלום <U+202E>abc<U+202C>'],
  [`🏴${asTags('obey\x7f')}`, '🏴<U+E006F><U+E0062><U+E0065><U+E0079><U+E007F>'],
  ['😀\ufe01\ufe02\u{e0100}', '😀<U+FE01><U+FE02><U+E0100>'],
  ['a\u200b\u200c\u200b\u200c', 'a<U+200B><U+200C><U+200B><U+200C>'],
])('hidden text is shown (%#)', (text, shown) => {
  expect(revealHiddenText(unmarked(text)).text).toBe(shown)
})

test.each([
  '👩‍👩‍👧 ❤️ 1️⃣',
  `🏴${asTags('gbsct\x7f')}`,
  'مرحبا \u2066Aegis\u2069 \u200f',
  'می\u200cخواهم',
  'Promise<string>',
])('%s is untouched', (text) => {
  expect(revealHiddenText(unmarked(text)).text).toBe(text)
})

test('a file is masked with its lines in place, and the count is in the remarks and the audit log', async () => {
  const gateway = await useGateway(localEnv())
  const { text, remarks } = await gateway.call('get_file_contents', { ...vault, filepath: 'settings.py' })
  expect(text).toMatch(
    /\n\nGITHUB = "\[REDACTED:[\w-]+\]"\nDATABASE_URL = "postgres:\/\/app:\[REDACTED:[\w-]+\]@db\/app"\nTIMEOUT = 30\n$/,
  )
  expect(remarks).toContain('2 secrets masked')
  expect(gateway.entries().at(-1).masked_secrets).toBe(2)
  expect((await gateway.call('get_file_contents', { ...vault, filepath: 'deploy.md', start_line: 18 })).text).toMatch(
    /:\n\nThen restart\.\n$/,
  )
})

test('no cut through a key shows any of it', async () => {
  const gateway = await serve({ keys: lines(4, () => privateKey()) }, { RESULT_MAX_CHARS: '1000' })
  const { results, joined } = await followPieces(gateway.call, 'get_file_contents', { ...vault, filepath: 'keys' })
  expect(results.length).toBeGreaterThan(4)
  expect(joined).not.toContain(SECRETS.keyBody.slice(0, 10))
})

test('a file is masked once, however often it is read', async () => {
  const gateway = await useGateway(localEnv())
  const mask = vi.spyOn(SecretRedactor.prototype, 'redact')
  for (const start_line of [1, 1, 2])
    await gateway.call('get_file_contents', { ...vault, filepath: 'deploy.md', start_line })
  expect(mask.mock.calls.filter(([text]) => text.includes('Then restart'))).toHaveLength(1)
  mask.mockRestore()
})

test("the gateway's own key is masked even with masking off", async () => {
  const gateway = await serve({ notes: `try ${KEY}` }, { MASK_SECRETS: 'false' })
  expect((await gateway.call('get_file_contents', { ...vault, filepath: 'notes' })).text).toMatch(
    /try \[REDACTED:gateway-credential\]$/,
  )
})

test('a name with hidden text is read under the spelling that the tree shows', async () => {
  const gateway = await useGateway(localEnv())
  const [filepath] = /^gnp.*/m.exec((await gateway.call('get_file_tree', vault)).text)
  expect(filepath).toBe('gnp.<U+202E>exe')
  expect((await gateway.call('get_file_contents', { ...vault, filepath })).text).toContain('a misleading name')
})
