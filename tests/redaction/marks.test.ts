import { join } from 'node:path'
import { expect, test } from 'vitest'
import { useGateway } from '../support/gateway.js'
import { SECRETS } from '../support/sample-secrets.js'
import { scratch } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const LITERAL = 'The log shows [REDACTED:token] there.'
const app = { owner: 'local', repo: 'app' }

const serve = (files) => useGateway({ PROJECT_ROOT: oneCommit(files, { folder: join(scratch(), 'app') }).folder })

test.each([
  ['search_code', { query: '[REDACTED:token]' }],
  ['search_code', { query: 'shows .REDACTED:t', regex: true }],
  ['get_commit', { ...app, ref: 'main' }],
  ['get_blame', { ...app, filepath: 'notes.md' }],
])('%s %j takes words that look like a mark for ordinary text', async (tool, args) => {
  const gateway = await serve({ 'notes.md': `${LITERAL}\n` })
  expect((await gateway.call(tool, args)).text).toContain(LITERAL)
  expect(gateway.entries().at(-1).masked_secrets).toBe(0)
})

test('beside a real secret, only the words match and only the secret counts', async () => {
  const gateway = await serve({ 'notes.md': `${LITERAL}\nUse ${SECRETS.github} here.\n` })
  const { text } = await gateway.call('search_code', { query: 'REDACTED', context: 1 })
  expect(text).toMatch(/^Found 1 match/)
  expect(text).toMatch(/notes.md-2- Use \[REDACTED:[a-z-]+\] here\./)
  expect(gateway.entries().at(-1).masked_secrets).toBe(1)
  await gateway.call('get_commit', { ...app, ref: 'main' })
  expect(gateway.entries().at(-1).masked_secrets).toBe(1)
})

test('ranked search finds the words, and not a mark', async () => {
  const gateway = await serve({ 'notes.md': LITERAL, 'deploy.md': SECRETS.github })
  const { results } = (await gateway.call('search', { query: 'redacted' })).structuredContent
  expect(results.map(({ title }) => title)).toEqual(['local/app/notes.md'])
})

test('no text can pass for a mark of ours', async () => {
  const gateway = await serve({ 'notes.md': `${'text\n'.repeat(100)}found [REDACTED\0token]\n` })
  expect((await gateway.call('search_code', { query: 'found' })).text).not.toContain('[REDACTED:')
  expect(gateway.entries().at(-1).masked_secrets).toBe(0)
})
