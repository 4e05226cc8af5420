// What search shows of each result, and what it weighs beside a file's words.
import { expect, test, vi } from 'vitest'
import { IndexStore } from '../../src/search/index/store.js'
import * as signals from '../../src/search/ranking/signals.js'
import { mirroredEnv, useGateway } from '../support/gateway.js'
import { SECRETS } from '../support/sample-secrets.js'
import { appTree, serve } from '../support/served.js'

async function asking(commits, settings) {
  const tree = appTree()
  for (const [message, files] of commits) tree.commit(message, files)
  const { gateway } = await serve('local', tree, settings)
  const results = async (query) => (await gateway.call('search', { query })).structuredContent.results
  return {
    gateway,
    results,
    paths: async (query) => (await results(query)).map(({ title }) => title.slice('local/app/'.length)),
  }
}

test('a result has its best lines with their numbers, masked and audited', async () => {
  const text = `import retry\n${'x = 1\n'.repeat(30)}def retry_payment(token="${SECRETS.github}"):\n  pass\n`
  const { results, gateway } = await asking([['Start', { 'a.py': text, 'payment.txt': 'nothing\n' }]])
  const found = await results('how are payments retried')
  expect(found.map((result) => result.text)).toEqual(['32: def retry_payment(token="[REDACTED:github-token]"):', ''])
  expect(gateway.entries().at(-1)).toMatchObject({
    served: [{ repository: 'local/app', paths: ['a.py'] }],
    masked_secrets: 1,
  })
})

test('a result that does not fit is not audited as sent', async () => {
  const files = Object.fromEntries(Array.from({ length: 10 }, (_, n) => [`${n}.txt`, `harbour ${'x '.repeat(80)}`]))
  const { paths, gateway } = await asking([['Start', files]], { RESULT_MAX_CHARS: '2000' })
  const sent = await paths('harbour')
  expect(sent.length).toBeLessThan(10)
  expect(gateway.entries().at(-1).served[0].paths).toEqual(sent)
})

test.each([
  ['defines it', 'use(parseInvoice)\n', 'function parseInvoice() {}\n'],
  ['has the words together', `parse\n${'\n'.repeat(40)}invoice\n`, `${'\n'.repeat(40)}parse\ninvoice\n`],
])('of two files, the one that %s comes first', async (_what, a, b) => {
  expect(await (await asking([['Start', { 'a.js': a, 'b.js': b }]])).paths('parse invoice')).toEqual(['b.js', 'a.js'])
})

test('a licence and an example come after source, unless the question is about them', async () => {
  const text = 'warranty of the software, a licence example\n'
  const { paths } = await asking([['Start', { LICENSE: text, 'examples/a.js': text, 'z.js': text }]])
  expect((await paths('warranty'))[0]).toBe('z.js')
  expect((await paths('licence warranty'))[0]).toBe('LICENSE')
})

test("a file's earlier commits count, but not for a caller who may not read them", async () => {
  const commits = [
    ['Mend the rounding', { 'b.js': 'total\n' }],
    ['Other', { 'a.js': 'total\n' }],
    ['More', { 'c.js': 'x\n' }],
  ]
  expect(await (await asking(commits)).paths('rounding total')).toEqual(['b.js', 'a.js'])
  expect(await (await asking(commits, { TOOLSETS: 'search' })).paths('rounding total')).toEqual(['a.js', 'b.js'])
})

test('repo: narrows files and issues, and a closed repository looks like a missing one', async () => {
  const { call } = await useGateway({ ...mirroredEnv(), ALLOWED_REPOS: 'acme/backend,acme/frontend' })
  const repositories = async (query) =>
    new Set((await call('search', { query })).structuredContent.results.map(({ title }) => /^\w+\/\w+/.exec(title)[0]))
  expect(await repositories('retry')).toEqual(new Set(['acme/backend', 'acme/frontend']))
  expect(await repositories('repo:acme/frontend retry')).toEqual(new Set(['acme/frontend']))
  expect(await repositories('retry repo:Backend')).toEqual(new Set(['acme/backend']))
  for (const name of ['acme/story', 'acme/nothing'])
    expect((await call('search', { query: `repo:${name} retry` })).text).toContain(`${name} does not exist`)
  expect((await call('search', { query: 'repo:a/b/c retry' })).text).toContain('repo: takes OWNER/NAME')
})

test('the order does not tell what a denied file holds', async () => {
  const files = {
    'docs/harbour.txt': 'harbour '.repeat(9),
    'a.txt': 'harbour quay',
    'b.js': 'harbour()',
    'tests/c.js': 'harbour(harbour)',
  }
  const scores = vi.spyOn(signals, 'scoreOf')
  const scoresWith = async (text) => {
    scores.mockClear()
    await (await asking([['Start', { ...files, 'closed/plan.txt': text }]], { DENIED_PATHS: 'closed/' })).paths(
      'harbour zebrafish',
    )
    return scores.mock.results.map(({ value }) => value)
  }
  const expected = await scoresWith('an okapi')
  expect(expected).toHaveLength(8)
  expect(await scoresWith('a zebrafish in the harbour')).toEqual(expected)
  scores.mockRestore()
})

test('a commit that leaves the index in the middle of a search is indexed again', async () => {
  const { paths } = await asking([['Start', { 'a.txt': 'harbour' }]])
  // The first question to the index is which commits it lacks.
  const read = vi.spyOn(IndexStore.prototype, 'read').mockResolvedValueOnce([])
  expect(await paths('harbour')).toEqual(['a.txt'])
  read.mockRestore()
})

test.each([
  ['cart: wrong till total', 'cart/a.js'],
  ['till: wrong cart total', 'till/a.js'],
  ['[till] wrong cart total', 'till/a.js'],
  ['fix(till): wrong cart total', 'till/a.js'],
])('a question that opens with a part of the project prefers its files: %s', async (question, first) => {
  const { paths } = await asking([['Start', { 'cart/a.js': 'total\n', 'till/a.js': 'total\n' }]])
  expect((await paths(question))[0]).toBe(first)
})
