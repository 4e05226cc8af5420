import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { giteaEnv, startGateway } from '../support/gateway.js'
import { SECRETS } from '../support/sample-secrets.js'

const { commits, url } = inject('sample')
const backend = { owner: 'acme', repo: 'backend' }
const readme = { ...backend, filepath: 'README.md' }
let gateway
beforeAll(async () => {
  gateway = await startGateway(giteaEnv())
})
afterAll(() => gateway.stop())

test.each([
  [{ branch: 'feature/retry/backoff' }, commits.feature],
  [{ branchName: 'feature/retry/backoff' }, commits.feature],
  [{ sha: commits.first }, commits.first],
  [{ tag: 'v1.0.0' }, commits.first],
  [{ branch: 'twin' }, commits.head],
  [{ ref: 'v1.0.0', branch: 'v1.0.0' }, commits.first],
])('%j is read as the ref', async (args, commit) => {
  expect((await gateway.call('get_file_contents', { ...readme, ...args })).remarks).toBe(`Commit: ${commit}`)
})

test.each([
  { ...backend, path: 'README.md' },
  { ...backend, filePath: 'README.md' },
  { ...backend, file_path: 'README.md' },
  { repo: 'acme/backend', filepath: 'README.md' },
  { owner: 'acme/backend', filepath: 'README.md' },
  { owner: 'Acme', repo: 'acme/backend', filepath: 'README.md' },
  { repository: 'acme/backend', filepath: 'README.md', unset: null },
])('%j reads the file, and is audited under our names', async (args) => {
  expect(await gateway.call('get_file_contents', args)).toEqual(await gateway.call('get_file_contents', readme))
  expect(gateway.entries().at(-3)).toMatchObject({ ...backend, path: 'README.md' })
})

test.each(['index', 'issue_number', 'pullNumber'])('%s is read as the number', async (name) => {
  expect((await gateway.call('get_issue', { repo: 'acme/vault', [name]: '1' })).text).toMatch(
    /^Issue #1 of acme\/vault/,
  )
})

test('two owners are an error', async () => {
  const { text } = await gateway.call('get_file_tree', { owner: 'strangers', repo: 'acme/backend' })
  expect(text).toContain('give owner and repo apart')
})

test('an alias that contradicts the published name loses, and is named', async () => {
  const { remarks } = await gateway.call('get_file_contents', { ...readme, ref: 'v1.0.0', branch: 'main' })
  expect(remarks).toContain(`Commit: ${commits.first}`)
  expect(remarks).toContain('no effect on this result: "branch".')
})

test('an unknown argument is named with those that there are, on every kind of result', async () => {
  const remark = 'Ignored, with no effect on this result: "sort".'
  const listed = await gateway.rest('list_refs', { ...backend, sort: 'date' })
  expect(listed.remarks).toBe(`${remark} The tool's arguments are owner, repo, tag, page.`)
  expect((await gateway.call('list_refs', { sort: 'date' })).text).toContain(remark)
  expect((await gateway.call('search', { query: 'rotate', sort: 'date' })).content.at(-1).text).toContain(remark)
  const fetched = await gateway.call('fetch', { id: `${url}/acme/backend/tags`, sort: 'date' })
  expect(fetched.structuredContent.metadata.remarks).toContain(remark)
})

test('the names of unknown arguments are bounded, masked and kept on one line', async () => {
  const many = Object.fromEntries(Array.from({ length: 100 }, (_, n) => [`line\n${n}`.padEnd(500, 'x'), 1]))
  const { remarks } = await gateway.call('list_refs', { ...backend, [SECRETS.github]: 1, ...many })
  expect(remarks).toMatch(/^Ignored.*"\[REDACTED:.* and 96 more\. [^\n]*$/)
  expect(remarks.length).toBeLessThan(350)
})

test('no alias is published', () => {
  const { inputSchema } = gateway.app.gateway.listTools().find(({ name }) => name === 'get_file_contents')
  expect(Object.keys(inputSchema.properties)).not.toContain('branch')
})
