import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, inject, test, vi } from 'vitest'
import { Git } from '../../src/clients/git.js'
import { createScopedKey } from '../../src/keys/scoped.js'
import { CLIENTS, connect } from '../support/clients.js'
import { runCommand } from '../support/command.js'
import { followPieces, giteaEnv, KEY, localEnv, mirroredEnv, startGateway, useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { answer, startProxy, whenFetching } from '../support/proxy.js'
import { lines, ORDINARY } from '../support/sample-files.js'
import { scratch, until } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)
const body = ({ text }) => text.slice(text.indexOf('\n\n') + 2)
const titles = (result) => result.structuredContent.results.map(({ title }) => title)

describe.each([
  ['acme', { ...mirroredEnv(), ALLOWED_REPOS: 'acme/{backend,frontend,vault,empty}' }],
  ['local', { ...localEnv(), ALLOWED_REPOS: 'local/{backend,frontend,vault,empty}' }],
])('as owner %s', (owner, env) => {
  let gateway
  beforeAll(async () => {
    gateway = await startGateway(env)
  })
  afterAll(() => gateway.stop())
  const backend = { owner, repo: 'backend' }
  const find = (query, more) => gateway.call('search_code', { query, ...more })

  test('all default branches are searched, with the count, what was left out, and an audit of what went out', async () => {
    expect((await find('retry_?invoice', { regex: true })).text.split('\n')).toEqual([
      'Found 2 matches in 2 files of 3 repositories.',
      `Not searched: 4 files of binary data; 5 files on the deny list; 3 files in Git LFS; 3 symbolic links; 1 file too large; the submodule ${owner}/backend/vendor/shared.`,
      '',
      `${owner}/backend/src/billing/retry.py:1: def retry_invoice(invoice, attempts=3):`,
      `${owner}/frontend/app.ts:1: export const retryInvoice = 1`,
    ])
    expect(gateway.entries().at(-1).served).toEqual([
      { repository: `${owner}/backend`, paths: ['src/billing/retry.py'] },
      { repository: `${owner}/frontend`, paths: ['app.ts'] },
    ])
  })

  test('a ref, a glob, letter case and context are honoured', async () => {
    expect((await find('attempts=5', backend)).text).toMatch(/^No matches in \w+\/backend \(ref: main\)/)
    const onBranch = await find('attempts=5', { ...backend, ref: 'feature/retry/backoff' })
    expect([onBranch.text.slice(0, 13), onBranch.remarks]).toEqual([
      'Found 1 match',
      `Commit: ${sample.commits.feature}`,
    ])
    expect((await find('needle_in_tests', { glob: 'tests/**' })).text).toMatch(/^Found 1 match[^\n]*\n\n/)
    expect((await find('RETRY_INVOICE', { case_sensitive: true })).text).toMatch(/^No matches/)
    expect(
      body(await find('^RATE_[14]0 ', { ...backend, regex: true, context: 1 })).replaceAll(
        `${owner}/backend/src/billing/`,
        '',
      ),
    ).toBe(
      'rates.py-9- RATE_9 = 63\nrates.py:10: RATE_10 = 70\nrates.py-11- RATE_11 = 77\n--\nrates.py-39- RATE_39 = 273\nrates.py:40: RATE_40 = 280\nrates.py-41- RATE_41 = 287',
    )
    expect((await find('x', { ref: 'main' })).text).toContain('ref needs both owner and repo')
  })

  test('a very long line is shown around its match', async () => {
    expect(body(await find('😀";', backend))).toMatch(/one-line.min.js:1: \[from character 79\d{3}\] …[x😀]{60,70}";$/u)
  })

  test('pages fill the budget and join up', async () => {
    const { results, joined } = await followPieces(gateway.call, 'search_code', {
      ...backend,
      query: 'RATE_',
      case_sensitive: true,
    })
    expect(joined.match(/(?<=rates.py:)\d+/g).map(Number)).toEqual(Array.from({ length: 5000 }, (_, n) => n + 1))
    expect(results[0].text.length).toBeGreaterThan(29_000)
  })

  test.each([
    ['(unclosed', 'missing closing )'],
    ['(?=ahead)', 'without look-around'],
    ['(\\w{50}){50}', 'not a usable regular expression'],
    ['two\nlines', 'line break'],
  ])('the pattern %j is refused clearly', async (query, why) => {
    expect((await find(query, { regex: true })).text).toContain(why)
  })

  test('a pattern made to backtrack is answered', async () => {
    expect((await find('^var a="(.*)*(x+😀+)+y', { ...backend, regex: true })).text).toMatch(/^No matches/)
  })

  test('search gives ids and links, and fetch opens them, piece by piece', async () => {
    const result = await gateway.call('search', { query: 'How are invoices retried?' })
    expect(JSON.parse(result.text)).toEqual(result.structuredContent)
    const [first] = result.structuredContent.results
    const url =
      owner === 'acme'
        ? `${sample.url}/acme/backend/src/commit/${sample.commits.head}`
        : `file://${sample.localRoot}/backend`
    expect(first).toEqual({
      id: expect.any(String),
      title: `${owner}/backend/src/billing/retry.py`,
      url: `${url}/src/billing/retry.py`,
      text: '1: def retry_invoice(invoice, attempts=3):',
    })
    expect((await gateway.call('fetch', { id: first.id })).structuredContent).toMatchObject({
      ...first,
      text: ORDINARY['src/billing/retry.py'],
    })

    let [id, joined] = [first.id.replace('retry.py', 'rates.py'), '']
    while (id) {
      const fetched = await gateway.call('fetch', { id })
      expect(fetched.text.length).toBeLessThan(30_000)
      const [text, next] = fetched.structuredContent.text.split(/\n\[Showing .*Next: fetch\((.*)\)\]$/)
      joined += text
      id = next && JSON.parse(next).id
    }
    expect(joined).toBe(ORDINARY['src/billing/rates.py'])
    expect(await gateway.call('fetch', { id: 'nonsense' })).not.toHaveProperty('structuredContent')
  })

  test.each(CLIENTS.filter(({ name }) => name.endsWith('on /mcp')))(
    '$name accepts the structured results',
    async (way) => {
      const client = await connect(way, gateway)
      await client.listTools()
      const [{ id }] = (await client.callTool({ name: 'search', arguments: { query: 'fastapi' } })).structuredContent
        .results
      expect((await client.callTool({ name: 'fetch', arguments: { id } })).structuredContent.text).toContain(
        'import fastapi',
      )
    },
  )
})

function app(files, env) {
  const tree = oneCommit(files, { folder: join(scratch(), 'app') })
  const cache = scratch()
  return {
    tree,
    cache,
    start: (more) =>
      useGateway({ PROJECT_ROOT: tree.folder, CACHE_DIR: cache, ACCESS_TTL_SECONDS: '0', ...env, ...more }),
  }
}
const indexFile = (cache) =>
  join(
    cache,
    'index',
    readdirSync(join(cache, 'index')).find((name) => name.endsWith('.db')),
  )

test('words are found inside identifiers and paths, and vendored and generated files come last', async () => {
  const gateway = await app({
    ...Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`other${n}.txt`, `unrelated${n}`])),
    'vendor/lib.js': 'parseHTTPHeader parseHTTPHeader parseHTTPHeader',
    'api.js': '// Code generated by a tool. DO NOT EDIT.\nparse_http_header parse_http_header',
    'own.js': `function parseHTTPHeaders() {}\n${lines(50, (n) => `padding${n}`)}`,
    'billing/refund.txt': '請求書を送る',
  }).start()
  const found = titles(await gateway.call('search', { query: 'parsing of the http header' }))
  expect([found[0], found.length]).toEqual(['local/app/own.js', 3])
  for (const query of ['refunds', '請求書'])
    expect(titles(await gateway.call('search', { query }))).toEqual(['local/app/billing/refund.txt'])
  expect(titles(await gateway.call('search', { query: 'absent' }))).toEqual([])
})

test('counting stops on a common string, and paging still reaches every match', async () => {
  const gateway = await app(
    Object.fromEntries(
      Array.from({ length: 12 }, (_, n) => [
        `f${n + 10}`,
        lines(150, (row) => `common ${n} ${row}`) + lines(1500, () => '-'.repeat(99)),
      ]),
    ),
  ).start()
  const { results, joined } = await followPieces(gateway.call, 'search_code', { query: 'common' })
  expect(results[0].text).toMatch(/^Found at least 900 matches in 6 files/)
  expect(new Set(joined.split('\n')).size).toBe(1800)
})

test('a commit costs only its new blobs', async () => {
  const { tree, start } = app({ a: 'alpha', b: 'beta', c: 'gamma' })
  const gateway = await start()
  await gateway.call('search', { query: 'alpha' })
  tree.commit('Change', { b: 'delta', moved: 'gamma' })
  const read = vi.spyOn(Git.prototype, 'read')
  await gateway.call('search', { query: 'nowhere' })
  expect(read.mock.calls.map(([, id]) => id)).toEqual([tree.git('rev-parse', 'HEAD:b')])
  read.mockRestore()
  expect(titles(await gateway.call('search', { query: 'beta gamma delta' })).sort()).toEqual([
    'local/app/b',
    'local/app/c',
    'local/app/moved',
  ])
  expect((await gateway.call('search_code', { query: 'beta' })).text).toMatch(/^No matches/)
})

test.each([
  ['garbled', (cache) => writeFileSync(indexFile(cache), readFileSync(indexFile(cache)).fill(7, 200))],
  ['no database', (cache) => writeFileSync(indexFile(cache), 'x'.repeat(9000))],
  ['deleted', (cache) => rmSync(cache, { recursive: true })],
])('an index that is %s is rebuilt', async (_name, damage) => {
  const { cache, start, tree } = app({ a: 'alpha' })
  expect((await runCommand(['index'], { env: { PROJECT_ROOT: tree.folder, CACHE_DIR: cache } })).stdout).toContain(
    'Indexed 1 of 1',
  )
  const gateway = await start()
  damage(cache)
  expect(body(await gateway.call('search_code', { query: 'alpha' }))).toBe('local/app/a:1: alpha')
  expect(titles(await gateway.call('search', { query: 'alpha' }))).toEqual(['local/app/a'])
})

test('an index made with masking off is not used with it on', async () => {
  const { start } = app({ a: `postgres://app:${'Zq7'}hunterxyzzy91@db/app` })
  expect((await (await start({ MASK_SECRETS: 'false' })).call('search_code', { query: 'hunterxyzzy' })).text).toMatch(
    /^Found 1/,
  )
  const gateway = await start()
  expect((await gateway.call('search_code', { query: 'hunterxyzzy' })).text).toMatch(/^No matches/)
  expect((await gateway.call('search_code', { query: 'REDACTED' })).text).toMatch(/^No matches/)
  expect((await gateway.call('search_code', { query: '@db' })).text).toMatch(/app:\[REDACTED:[\w-]+\]@db/)
})

test('a repository that was closed leaves the results, the counts and the index', async () => {
  const { name, fullName } = await admin.addScratchRepository({ tree: oneCommit({ 'zanzibar.txt': 'quokka\n' }) })
  const cache = scratch()
  const gateway = await useGateway({
    ...mirroredEnv(),
    CACHE_DIR: cache,
    ACCESS_TTL_SECONDS: '0',
    ALLOWED_REPOS: `${fullName},acme/frontend`,
  })
  expect((await gateway.call('search_code', { query: 'quokka' })).text).toMatch(
    /^Found 1 match in 1 file of 2 repositories/,
  )
  await admin.revoke(fullName)
  expect((await gateway.call('search_code', { query: 'quokka' })).text).toMatch(/^No matches in 1 repository\./)
  expect(titles(await gateway.call('search', { query: 'quokka' }))).toEqual([])
  await gateway.call('get_file_tree', name)
  const stored = () =>
    readdirSync(join(cache, 'index'))
      .map((file) => readFileSync(join(cache, 'index', file), 'latin1'))
      .join()
  await until('the index to forget it', () => !/zanzibar|quokka/.test(stored()))
})

test("a key's scope holds in results and counts", async () => {
  const KEYS_DIR = scratch()
  const key = await createScopedKey(
    KEYS_DIR,
    'web',
    { repos: ['local/frontend'], toolsets: ['search'], expires_at: null },
    new Date(),
  )
  const gateway = await useGateway({ ...localEnv(), KEYS_DIR, ALLOWED_REPOS: 'local/*end' })
  const [other] = (await gateway.call('search', { query: 'fastapi' })).structuredContent.results
  expect((await gateway.call('search_code', { query: 'retry' }, { key })).text).toMatch(
    /^Found 1 match in 1 file of 1 repository\.\n\n/,
  )
  const own = (await gateway.call('search', { query: 'retry invoice' }, { key })).structuredContent.results
  expect(own.map(({ title }) => title)).toEqual(['local/frontend/app.ts'])
  expect((await gateway.call('fetch', own[0], { key })).isError).toBe(false)
  expect((await gateway.call('fetch', other, { key })).text).toContain('does not exist')
})

describe('partial coverage', () => {
  const two = { ALLOWED_REPOS: 'acme/{story,frontend}' }

  test('a repository that cannot be indexed is named, and "no matches" is not said', async () => {
    const proxy = await startProxy()
    proxy.fault = whenFetching(/story/, answer(500))
    const gateway = await useGateway({ ...mirroredEnv(proxy.url), ...two })
    expect((await gateway.call('search_code', { query: 'verse' })).text).toMatch(
      /^The search is incomplete.*\nNot searched: acme\/story \(git could not fetch/,
    )
    expect((await gateway.call('search', { query: 'verse' })).text).toMatch(
      /^Error: Nothing was found so far, in 1 of 2 repositories/,
    )
  })

  test('a call that has waited long enough says how far indexing is', async () => {
    const proxy = await startProxy()
    proxy.fault = whenFetching(/story/, () => {})
    const gateway = await useGateway({ ...mirroredEnv(proxy.url), ...two })
    await gateway.call('search_code', { query: 'x', owner: 'acme', repo: 'frontend' })
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true })
    const result = gateway.call('search', { query: 'verse' })
    await until('the clone', () => proxy.fetches.some((url) => url.includes('story')))
    vi.advanceTimersByTime(30_000)
    vi.useRealTimers()
    expect((await result).text).toContain('acme/story (not yet indexed, 0% done)')
  })

  test("past INDEX_MAX_REPOS, the bot's own go first and the rest are named", async () => {
    const gateway = await useGateway({
      ...mirroredEnv(),
      ALLOWED_REPOS: 'acme/frontend,strangers/*',
      INDEX_MAX_REPOS: '1',
    })
    expect((await gateway.call('search_code', { query: 'retry' })).text).toMatch(
      /^Found 1 .*\nNot searched: strangers\/public-notes \(past INDEX_MAX_REPOS/,
    )
  })

  test('without a cache, one repository is read file by file', async () => {
    const gateway = await useGateway({ ...giteaEnv(), ...two })
    expect((await gateway.call('search_code', { query: 'better', owner: 'acme', repo: 'story' })).text).toMatch(
      /^Found 1 .*\nNot searched: 1 file of binary data/,
    )
    expect((await gateway.call('search_code', { query: 'better' })).text).toContain(
      'acme/story (the cache on disk is off)',
    )
  })
})

test('the index command names what it could not do, and exits 1', async () => {
  const { code, stderr } = await runCommand(['index', 'local/frontend', 'local/absent'], { env: localEnv() })
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^local\/frontend: indexed\nlocal\/absent: .*does not exist/),
  ])
})

test('a search that is cancelled, for whatever reason, leaves the index alone', async () => {
  const { cache, start } = app({ a: 'alpha' })
  const gateway = await start()
  await gateway.call('search', { query: 'alpha' })
  const { ino } = statSync(indexFile(cache))
  const cancelled = gateway.app.search.indexer.store.read((reader) =>
    reader.ask(AbortSignal.abort('user stopped'), 'lacking', []),
  )
  await expect(cancelled).rejects.toBe('user stopped')
  expect([statSync(indexFile(cache)).ino, gateway.logs.join().includes('rebuilt')]).toEqual([ino, false])
})

test('the default branch stays indexed however many other commits are searched', async () => {
  const { tree, start } = app({ a: 'alpha' })
  const gateway = await start()
  const where = { owner: 'local', repo: 'app', query: 'alpha' }
  const head = tree.git('rev-parse', 'HEAD')
  for (const ref of [head, undefined]) await gateway.call('search_code', { ...where, ref })
  tree.git('switch', '--quiet', '-c', 'other')
  const others = [1, 2, 3, 4].map((n) => tree.commit('More', { b: `${n}` }))
  tree.git('switch', '--quiet', 'main')
  for (const ref of others) await gateway.call('search_code', { ...where, ref })
  const { indexer } = gateway.app.search
  await indexer.prune()
  expect(
    await indexer.store.read((reader) => reader.ask(new AbortController().signal, 'lacking', [head, ...others])),
  ).toEqual([others[0]])
})

test("the gateway's own key, which the index does not know, never matches", async () => {
  const gateway = await app({ a: `plain ${KEY}` }).start()
  expect((await gateway.call('search_code', { query: KEY.slice(0, 12) })).text).toMatch(/^No matches/)
  expect(body(await gateway.call('search_code', { query: 'plain' }))).toBe(
    'local/app/a:1: plain [REDACTED:gateway-credential]',
  )
})
