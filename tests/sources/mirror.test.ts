import { randomBytes } from 'node:crypto'
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { describe, expect, inject, test } from 'vitest'
import { startServe } from '../support/command.js'
import { baseEnv, KEY, mirroredEnv, useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { answer, GIT_OVER_HTTP_OFF, GITEA_NOT_FOUND, hold, startProxy, when, whenFetching } from '../support/proxy.js'
import { scratch, until } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)
const story = { owner: 'acme', repo: 'story' }

const mirrorsIn = (cache) =>
  existsSync(join(cache, 'mirrors'))
    ? readdirSync(join(cache, 'mirrors')).map((name) => join(cache, 'mirrors', name))
    : []
const filesBelow = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())

async function start(env, proxy) {
  const through = proxy ?? (await startProxy())
  const cache = env?.CACHE_DIR ?? scratch()
  const gateway = await useGateway({ ...mirroredEnv(through.url), ACCESS_TTL_SECONDS: '0', CACHE_DIR: cache, ...env })
  return {
    ...gateway,
    proxy: through,
    cache,
    settled: () => gateway.app.mirrors.settled(),
    read: async (name, filepath, ref) => (await gateway.call('get_file_contents', { ...name, filepath, ref })).text,
    blame: async (name, filepath, ref) => (await gateway.call('get_blame', { ...name, filepath, ref })).text,
  }
}

test('a first read does not wait for the clone, and later ones ask Gitea only for the lease', async () => {
  const gateway = await start()
  const held = hold()
  gateway.proxy.fault = whenFetching(/./, held.fault)
  expect(await gateway.read(story, 'poem.txt')).toContain('better')
  await until('the clone to start', () => held.waiting.length > 0)
  expect(mirrorsIn(gateway.cache)).toEqual([])
  held.release()
  await gateway.settled()
  gateway.proxy.requests.length = 0
  expect(await gateway.read(story, 'new/name.txt')).toContain('kept 1')
  expect(await gateway.read(story, 'new/absent/file')).toContain('does not exist')
  expect(gateway.proxy.requests.filter((request) => !/\/story$|git-upload-pack$/.test(request))).toEqual([])
  expect(statSync(join(gateway.cache, 'mirrors')).mode & 0o777).toBe(0o700)
  for (const path of filesBelow(mirrorsIn(gateway.cache)[0]))
    expect(readFileSync(path, 'latin1')).not.toContain(sample.token)
})

test('50 callers on two gateways that share a cache cause one clone', async () => {
  const first = await start({ ACCESS_TTL_SECONDS: '60' })
  const second = await start({ ACCESS_TTL_SECONDS: '60', CACHE_DIR: first.cache }, first.proxy)
  const answers = await Promise.all(
    Array.from({ length: 50 }, (_, n) => (n % 2 ? first : second).blame(story, 'side.txt')),
  )
  expect(new Set(answers)).toEqual(new Set([expect.stringContaining('Add a side note')]))
  // Git asks once for the refs, and once for the pack.
  expect(first.proxy.fetches).toHaveLength(2)
})

test('a push, a force push, a deleted branch and revoked access each show at the next lease', async () => {
  const tree = oneCommit({ a: 'first\n' })
  tree.git('branch', 'short-lived')
  const { name, fullName } = await admin.addScratchRepository({ tree })
  const gateway = await start()
  expect(await gateway.blame(name, 'a', 'short-lived')).toContain('1: first')

  const dropped = tree.commit('Second', { a: 'second\n' })
  await admin.push(fullName, tree)
  expect(await gateway.blame(name, 'a')).toContain('Second\n  1: second')

  tree.commit('Rewritten', { a: 'third\n' }, ['--amend'])
  await admin.push(fullName, tree, ['main', ':short-lived'])
  expect(await gateway.blame(name, 'a')).toContain('Rewritten\n  1: third')
  expect(await gateway.read(name, 'a', 'short-lived')).toContain('is not a branch')

  // The mirror still holds the dropped commit, but only Gitea can say that it may be read.
  expect(await gateway.read(name, 'a', dropped)).toContain('second')
  gateway.proxy.fault = when(/git\/commits/, answer(404, GITEA_NOT_FOUND))
  expect(await gateway.read(name, 'a', dropped)).toContain('is not a branch, tag or commit')

  await admin.revoke(fullName)
  expect(await gateway.read(name, 'a')).toContain('does not exist')
  await gateway.settled()
  expect(mirrorsIn(gateway.cache)).toEqual([])
})

test('a mirror whose repository was closed while nobody asked is deleted at the next start', async () => {
  const { name, fullName } = await admin.addScratchRepository({ tree: oneCommit({ a: 'a\n' }) })
  const before = await start()
  await Promise.all([before.blame(name, 'a'), before.blame(story, 'side.txt')])
  await before.stop()
  await admin.revoke(fullName)
  await (await start({ CACHE_DIR: before.cache }, before.proxy)).settled()
  expect(
    mirrorsIn(before.cache).map((mirror) => JSON.parse(readFileSync(join(mirror, 'aegis.json'))).fullName),
  ).toEqual(['acme/story'])
})

test('a repository made anew under an old name shares nothing with the old one', async () => {
  const old = oneCommit({ a: 'old\n' })
  const { name, fullName } = await admin.addScratchRepository({ tree: old })
  const gateway = await start()
  await gateway.blame(name, 'a')
  const [oldMirror] = mirrorsIn(gateway.cache)
  await admin.api('DELETE', `/repos/${fullName}`)
  await admin.addRepository(fullName, { tree: oneCommit({ a: 'new\n' }) })
  expect(await gateway.blame(name, 'a')).toContain('1: new')
  expect(await gateway.read(name, 'a', old.git('rev-parse', 'HEAD'))).toContain('is not a branch, tag or commit')
  await gateway.settled()
  expect(mirrorsIn(gateway.cache)).toEqual([expect.not.stringContaining(oldMirror)])
})

describe('the size of the cache', () => {
  const bulky = () => admin.addScratchRepository({ tree: oneCommit({ a: 'a\n', bulk: randomBytes(200_000) }) })

  test('the least recently used mirror makes room', async () => {
    const [a, b, c] = [await bulky(), await bulky(), await bulky()]
    const gateway = await start({ CACHE_MAX_BYTES: '550000' })
    for (const { name } of [a, b]) await gateway.blame(name, 'a')
    await gateway.stop()
    const later = await start({ CACHE_MAX_BYTES: '550000', CACHE_DIR: gateway.cache }, gateway.proxy)
    for (const { name } of [a, c]) await later.blame(name, 'a')
    await later.settled()
    const kept = mirrorsIn(later.cache).map((mirror) => JSON.parse(readFileSync(join(mirror, 'aegis.json'))).fullName)
    expect(kept.sort()).toEqual([a.fullName, c.fullName].sort())
  })

  test('on a full disk the API answers, says why, and nothing half-built is left', async () => {
    const { name } = await bulky()
    const [home, cache] = [scratch(), scratch()]
    // A limit on file size fails git's writes as a full disk does, and needs no privileges.
    const wrapper = ['sh', '-c', 'ulimit -f 150; exec "$@"', 'sh']
    const server = await startServe({ env: { ...baseEnv(home), ...mirroredEnv(), CACHE_DIR: cache }, wrapper })
    const result = await callAt(server, 'list_commits', name)
    expect(result.content.map(({ text }) => text)).toEqual([
      expect.stringContaining('Dev: Start'),
      expect.stringContaining('without a mirror: git could not store it'),
    ])
    expect([mirrorsIn(cache), readdirSync(join(cache, 'work'))]).toEqual([[], []])
  })

  test('a folder that cannot be written acts like no cache, with a warning', async () => {
    const gateway = await start({ CACHE_DIR: join(scratch({ file: '' }), 'file/cache') })
    expect((await gateway.call('list_commits', story)).remarks).toContain('the cache on disk is off')
    expect(gateway.logs.join()).toContain('CACHE_DIR')
  })
})

const callAt = async ({ url }, name, args) =>
  (
    await fetch(`${url}/mcp/tool/call?api_key=${KEY}`, {
      method: 'POST',
      body: JSON.stringify({ name, arguments: args }),
    })
  ).json()

const packsOf = (mirror) => filesBelow(join(mirror, 'objects')).filter((path) => path.endsWith('.pack'))
const overwrite = (path, edit) => {
  chmodSync(path, 0o600)
  edit(path)
}

test.each([
  ['deleted', (cache) => rmSync(cache, { recursive: true })],
  ['without its HEAD', (cache) => rmSync(join(mirrorsIn(cache)[0], 'HEAD'))],
  [
    'cut short',
    (cache) => packsOf(mirrorsIn(cache)[0]).map((pack) => overwrite(pack, (path) => truncateSync(path, 500))),
  ],
  [
    'garbled after its commits',
    (cache) =>
      packsOf(mirrorsIn(cache)[0]).map((pack) =>
        overwrite(pack, (path) => {
          const bytes = readFileSync(path)
          writeFileSync(path, bytes.fill(7, bytes.length >> 1, bytes.length - 20))
        }),
      ),
  ],
])('a cache that is %s gives no wrong answer, and mends itself', async (_name, damage) => {
  const before = await start()
  const expected = await before.blame(story, 'poem.txt')
  await before.stop()
  const gateway = await start({ CACHE_DIR: before.cache }, before.proxy)
  await gateway.settled()
  damage(gateway.cache)
  expect(await gateway.read(story, 'poem.txt')).toContain('better')
  expect((await gateway.call('get_commit', { ...story, ref: 'side' })).text).toContain('+aside')
  await until('a whole mirror', async () => (await gateway.blame(story, 'poem.txt')) === expected)
})

test('after kill -9 in mid-clone, git does not live on, and the next start clones afresh', async () => {
  const [proxy, cache, held] = [await startProxy(), scratch(), hold()]
  proxy.fault = whenFetching(/./, held.fault)
  const server = await startServe({ env: { ...baseEnv(scratch()), ...mirroredEnv(proxy.url), CACHE_DIR: cache } })
  await callAt(server, 'get_file_tree', story)
  await until('the clone to start', () => held.waiting.length === 1)
  server.child.kill('SIGKILL')
  await until("git's connection to close", () => held.dropped === 1)
  expect([mirrorsIn(cache).length, readdirSync(join(cache, 'work')).length]).toEqual([0, 1])

  proxy.fault = undefined
  expect(await (await start({ CACHE_DIR: cache }, proxy)).blame(story, 'side.txt')).toContain('1: aside')
  expect([mirrorsIn(cache).length, readdirSync(join(cache, 'work'))]).toEqual([1, []])
})

test('with git over HTTP off, each tool gives what the API can, and says why not more', async () => {
  const gateway = await start()
  gateway.proxy.fault = GIT_OVER_HTTP_OFF
  expect((await gateway.call('list_refs', story)).text).toContain(`tag v1.9 ${sample.story.root}`)
  const compared = await gateway.call('compare_refs', { ...story, base: 'v1.9', head: 'side' })
  expect([compared.text, compared.remarks]).toEqual([
    expect.stringContaining('+  better'),
    expect.stringContaining('Gitea does not offer git over HTTP'),
  ])
  expect(await gateway.blame(story, 'poem.txt')).toMatch(/^Error: .*Gitea does not offer git over HTTP/)
  expect(gateway.proxy.fetches).toEqual([])
})
