// A search is whole, or says what it left out.
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { Patterns } from '../../src/search/patterns.js'
import { CLIENTS, connect } from '../support/clients.js'
import { giteaEnv, mirroredEnv, OTHER_KEY, startGateway, useGateway } from '../support/gateway.js'
import { answer, startProxy, when } from '../support/proxy.js'
import { lines } from '../support/sample-files.js'
import { scratch } from '../support/scratch.js'
import { oneCommit, workTree } from '../support/work-tree.js'

const pathsIn = ({ text }) => text.match(/(?<=^local\/app\/)[^:]+/gm) ?? []
const titles = (result) => result.structuredContent.results.map(({ title }) => title)
const appWith = (files, root = scratch()) => oneCommit(files, { folder: join(root, 'app') })
const many = (count, entry) => Object.fromEntries(Array.from({ length: count }, (_, n) => entry(n)))

describe.each([
  ['with an index', {}],
  ['without one', { CACHE_MAX_BYTES: '0' }],
])('search_code %s', (_name, env) => {
  const SOURCES = ['main.go', 'src/a.py', 'src/deep/b.go', 'src/deep/b_test.go']
  let gateway
  beforeAll(async () => {
    const root = scratch()
    const tree = appWith(
      {
        ...Object.fromEntries([...SOURCES, '.env'].map((path) => [path, 'needle\n'])),
        link: { linkTo: 'main.go' },
        'logo.png': Buffer.from([0, 1, 2, 0, 255]),
        'composed.txt': 'ガイド café\n',
        'decomposed.txt': 'ガイド café\n'.normalize('NFD'),
        'long.txt': `${'é'.repeat(900)} 한글\n`.normalize('NFD'),
      },
      root,
    )
    tree.git('update-index', '--add', '--cacheinfo', `160000,${'1'.repeat(40)},lib/shared`)
    tree.git('commit', '--quiet', '-m', 'Add a submodule')
    workTree({ folder: join(root, 'empty') })
    gateway = await startGateway({ PROJECT_ROOT: root, ...env })
  })
  afterAll(() => gateway.stop())
  const find = (more) => gateway.call('search_code', { query: 'needle', owner: 'local', repo: 'app', ...more })

  test.each([
    ['src', SOURCES.slice(1)],
    ['src/', SOURCES.slice(1)],
    ['./src', SOURCES.slice(1)],
    ['*/', SOURCES.slice(1)],
    ['src/*', ['src/a.py']],
    ['deep', SOURCES.slice(2)],
    ['*.py', ['src/a.py']],
    ['*.go', ['main.go']],
    ['!**/*_test.go', SOURCES.slice(0, 3)],
    ['!*_test.go', SOURCES.slice(0, 3)],
    ['!src', ['main.go']],
  ])('the glob %s', async (glob, paths) => {
    expect(pathsIn(await find({ glob }))).toEqual(paths)
  })

  test.each([
    [{ glob: '*.py' }, 'read as **/*.py'],
    [{ glob: '*.go' }, 'looks in one folder'],
    [{ glob: '*.py,*.go' }, 'lists choices as {a,b}'],
    [{ query: 'need.*le' }, 'set regex to true'],
    [{ query: 'needle|pin' }, 'set regex to true'],
  ])('%j gets a remark', async (args, remark) => {
    expect((await find(args)).remarks).toContain(remark)
  })

  test('plain words without a match get no hint', async () => {
    expect((await find({ query: 'absent()' })).remarks).not.toContain('regex')
  })

  test.each([
    [{ glob: '*.rs' }, /^Nothing was searched: the glob picks no file in/],
    [{ glob: '!**' }, /^Nothing was searched: the glob picks no file in/],
    [{ glob: '.env' }, /^Nothing was searched: .*\nNot searched: 1 file on the deny list\./],
    [{ glob: '.env', query: 'absent' }, /^Nothing was searched: .*\nNot searched: 1 file on the deny list\./],
    [{ glob: 'link' }, /^Nothing was searched: .*\nNot searched: 1 symbolic link\./],
    [{ glob: '*.png' }, /^Nothing was searched: .*\nNot searched: 1 file of binary data\./],
    [
      { glob: 'lib/shared/**/*.go' },
      /^Nothing was searched: .*\nNot searched: the submodule local\/app\/lib\/shared\./,
    ],
    [{ query: 'absent' }, /^No matches.*\nNot searched: .*the submodule local\/app\/lib\/shared\./],
    [{ query: 'absent', glob: 'src' }, /^No matches in local\/app \(ref: main\)\.\s*$/],
    [{ repo: 'empty' }, /^Nothing was searched: local\/empty is empty/],
    [{ owner: undefined, repo: 'empty' }, /^Nothing was searched/],
  ])('%j says what was not searched', async (args, expected) => {
    expect((await find(args)).text).toMatch(expected)
  })

  test.each([
    { query: 'ガイド' },
    { query: 'ガイド'.normalize('NFD') },
    { query: 'CAFÉ' },
    { query: '^ガイド caf.$', regex: true },
    { query: 'café$'.normalize('NFD'), regex: true },
  ])('%j finds composed and decomposed text', async (args) => {
    expect(pathsIn(await find(args))).toEqual(['composed.txt', 'decomposed.txt'])
  })

  test('a combining mark is still found as it is written', async () => {
    expect(pathsIn(await find({ query: '\\x{3099}', regex: true }))).toEqual(['decomposed.txt'])
  })

  test('a long decomposed line is shown as written, around its match', async () => {
    expect((await find({ query: '한글' })).text).toContain('é 한글'.normalize('NFD'))
  })
})

describe('later pages', () => {
  const query = 'common'
  const start = async () => {
    const tree = appWith(many(3, (n) => [`f${n}`, lines(2000, (row) => `common ${row}`)]))
    return { tree, gateway: await useGateway({ PROJECT_ROOT: tree.folder, ACCESS_TTL_SECONDS: '0' }) }
  }

  test('say so if a push came after page 1', async () => {
    const { tree, gateway } = await start()
    await gateway.call('search_code', { query })
    expect((await gateway.call('search_code', { query, page: 2 })).remarks).toBe('')
    tree.commit('More', { a: 'common\n' })
    expect((await gateway.call('search_code', { query, page: 2 })).remarks).toMatch(/^The result has changed/)
    await gateway.call('search_code', { query }, { key: OTHER_KEY })
    expect((await gateway.call('search_code', { query, page: 2 })).remarks).toMatch(/^The result has changed/)
    await gateway.call('search_code', { query })
    expect((await gateway.call('search_code', { query, page: 2 })).remarks).toBe('')
  })

  test('say so if page 1 is not remembered', async () => {
    const { gateway } = await start()
    expect((await gateway.call('search_code', { query, page: 2 })).remarks).toMatch(/^If the result has changed/)
  })

  test('are not called "past the end" when time ran out before them', async () => {
    const { gateway } = await start()
    await gateway.call('search_code', { query })
    const now = performance.now.bind(performance)
    const find = () => {
      vi.spyOn(performance, 'now').mockImplementation(() => now() + 41_000)
      return { lines: [1], columns: [0] }
    }
    vi.spyOn(Patterns.prototype, 'matcherFor').mockResolvedValue({ needs: query, find })
    const { text } = await gateway.call('search_code', { query, page: 3 }).finally(() => vi.restoreAllMocks())
    expect(text).toMatch(/^Error: Time ran out at local\/app\/f1, before page 3/)
  })
})

describe('search', () => {
  const search = async (env, query) => (await useGateway(env)).call('search', { query })

  test('a whole result is one block, without the field', async () => {
    const result = await search({ PROJECT_ROOT: appWith({ a: 'vlan 699', b: 'vlan 698' }).folder }, 'Why vlan 699?')
    expect(titles(result)).toEqual(['local/app/a', 'local/app/b'])
    expect(Object.keys(result.structuredContent)).toEqual(['results'])
    expect(result.content).toHaveLength(1)
  })

  test('files are found in other scripts', async () => {
    const files = { ko: '서버를 재시작합니다', zh: '用户登录失败后页面空白', ru: 'Проверяем настройки сервера' }
    const gateway = await useGateway({ PROJECT_ROOT: appWith(files).folder })
    for (const [name, query] of Object.entries({ ko: '서버 재시작', zh: '为什么登录失败', ru: 'настройка серверов' }))
      expect(titles(await gateway.call('search', { query }))).toEqual([`local/app/${name}`])
  })

  test('a repository that was left out is named in the field and in a second block, which clients accept', async () => {
    const env = { ...mirroredEnv(), ALLOWED_REPOS: 'acme/frontend,strangers/*', INDEX_MAX_REPOS: '1' }
    const gateway = await useGateway(env)
    for (const way of CLIENTS.filter(({ name }) => name.endsWith('on /mcp'))) {
      const client = await connect(way, gateway)
      await client.listTools()
      const { content, structuredContent } = await client.callTool({ name: 'search', arguments: { query: 'retry' } })
      expect(structuredContent.incomplete).toContain('strangers/public-notes (past INDEX_MAX_REPOS')
      expect(content[1].text).toContain(structuredContent.incomplete)
      expect(JSON.parse(content[0].text)).toEqual(structuredContent)
    }
  })

  test.each([
    ['a hash', `alpha ${'0f'.repeat(20)}`, '"0f0f0f'],
    ['words past the limit', `alpha ${Array.from({ length: 70 }, (_, n) => 100 + n).join(' ')}`, '"163"'],
  ])('%s in the question are named', async (_name, query, named) => {
    const result = await search({ PROJECT_ROOT: appWith({ a: 'alpha' }).folder }, query)
    expect(result.structuredContent.incomplete).toContain(named)
  })

  test('results that the budget has no room for are counted', async () => {
    const { folder } = appWith(many(15, (n) => [`${'long'.repeat(20)}${n}`, 'alpha']))
    const result = await search({ PROJECT_ROOT: folder, RESULT_MAX_CHARS: '4000' }, 'alpha')
    expect(result.structuredContent.incomplete).toBe(
      `There was no room for ${15 - titles(result).length} more results.`,
    )
    expect(result.text.length * 2 + result.remarks.length).toBeLessThanOrEqual(4000)
  })

  test('failing issues do not cost the files', async () => {
    const proxy = await startProxy()
    proxy.fault = when(/issues/, answer(500))
    const result = await search({ ...mirroredEnv(proxy.url), ALLOWED_REPOS: 'acme/frontend' }, 'retry')
    expect(titles(result)).toEqual(['acme/frontend/app.ts'])
    expect(result.structuredContent.incomplete).toMatch(/issues/i)
  })

  test('files that cannot be searched do not cost the issues', async () => {
    const result = await search({ ...giteaEnv(), ALLOWED_REPOS: 'acme/vault' }, 'rotate')
    expect(titles(result)).toContainEqual(expect.stringMatching(/^acme\/vault#/))
    expect(result.structuredContent.incomplete).toContain('the cache on disk is off')
  })

  test.each([
    ['denied', 2100, (n) => [`alpha${n}.env`, 'alpha alpha']],
    ['binary', 2100, (n) => [`alpha/alpha.${n}`, Buffer.from([0, 1, 2, 0, 255])]],
    ['vendored', 2100, (n) => [`vendor/alpha.${n}`, 'alpha alpha']],
  ])('%s files do not crowd out the rest', async (_name, count, entry) => {
    const { folder } = appWith({ ...many(count, entry), own: `alpha ${lines(300, (n) => `padding${n}`)}` })
    expect(titles(await search({ PROJECT_ROOT: folder }, 'alpha'))[0]).toBe('local/app/own')
  })
})
