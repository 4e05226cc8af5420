// The index on disk: its size, and what it survives.
import { randomBytes } from 'node:crypto'
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, inject, test } from 'vitest'
import { WorkerClient } from '../../src/core/worker.js'
import { sizeOf } from '../../src/sources/mirror/mirror-store.js'
import { mirroredEnv, useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { lines } from '../support/sample-files.js'
import { scratch } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

/** Nested more deeply than FTS5's parser allows. */
const UNPARSABLE = Array.from({ length: 300 }).reduce(
  (inner, _, at) => ({ [at % 2 ? 'any' : 'all']: ['abc', inner] }),
  'abc',
)
const admin = giteaAdmin(inject('sample'))
const indexFile = (cache) =>
  join(
    cache,
    'index',
    readdirSync(join(cache, 'index')).find((name) => name.endsWith('.db')),
  )
const find = async (gateway, more) => (await gateway.call('search_code', { query: 'needle', ...more })).text
const wordy = (words) => ({ a: 'needle\n', words: lines(words, () => `w${randomBytes(6).toString('hex')}`) })

function folderOf(repositories) {
  const [root, cache] = [scratch(), scratch()]
  for (const [name, files] of Object.entries(repositories)) oneCommit(files, { folder: join(root, name) })
  return { cache, start: (env) => useGateway({ PROJECT_ROOT: root, CACHE_DIR: cache, ...env }) }
}

describe('CACHE_MAX_BYTES', () => {
  test('of one byte keeps no index, and the results say what follows', async () => {
    const { cache, start } = folderOf({ a: wordy(1), b: wordy(1) })
    const gateway = await start({ CACHE_MAX_BYTES: '1' })
    expect(await find(gateway, { repo: 'a' })).toMatch(/^Found 1 match/)
    expect(await find(gateway)).toContain('local/a (its index does not fit in CACHE_MAX_BYTES)')
    expect((await gateway.call('search', { query: 'needle' })).text).toContain('does not fit in CACHE_MAX_BYTES')
    expect(await sizeOf(join(cache, 'index'))).toBe(0)
  })

  test('a repository that does not fit is left out, and costs the others nothing', async () => {
    const { cache, start } = folderOf({ large: wordy(50_000), small: wordy(1) })
    const gateway = await start({ CACHE_MAX_BYTES: '300000' })
    await find(gateway, { repo: 'small' })
    expect(await find(gateway)).toMatch(/^Found 1 match.*\nNot searched: local\/large \(its index does not fit/)
    expect(await sizeOf(cache)).toBeLessThanOrEqual(300_000)
  })

  test('a repository in use keeps its place, and an idle one gives way', async () => {
    const { cache, start } = folderOf({ a: wordy(20_000), b: wordy(20_000) })
    const unlimited = await start()
    await find(unlimited, { repo: 'a' })
    await unlimited.app.search.indexer.prune()
    const limit = Math.round((await sizeOf(cache)) * 1.4)
    await unlimited.stop()
    const first = await start({ CACHE_MAX_BYTES: String(limit) })
    expect(await find(first)).toMatch(/\nNot searched: local\/b \(its index does not fit/)
    await first.stop()
    const second = await start({ CACHE_MAX_BYTES: String(limit) })
    await find(second, { repo: 'b' })
    expect(await find(second)).toMatch(/\nNot searched: local\/a \(its index does not fit/)
    expect(await sizeOf(cache)).toBeLessThanOrEqual(limit)
  })

  test('once lowered holds for the index that was there', async () => {
    const { cache, start } = folderOf({ a: wordy(1) })
    const before = await start()
    await find(before)
    await before.stop()
    expect(await find(await start({ CACHE_MAX_BYTES: '1' }))).toMatch(/^Found 1 match/)
    expect(await sizeOf(join(cache, 'index'))).toBe(0)
  })

  test('holds for mirrors and index together, and an idle mirror gives way', async () => {
    const bulky = await admin.addScratchRepository({ tree: oneCommit({ a: 'a\n', bulk: randomBytes(450_000) }) })
    const small = await admin.addScratchRepository({ tree: oneCommit(wordy(1)) })
    const large = await admin.addScratchRepository({ tree: oneCommit(wordy(30_000)) })
    const cache = scratch()
    const gateway = await useGateway({ ...mirroredEnv(), CACHE_DIR: cache, CACHE_MAX_BYTES: '500000' })
    await gateway.call('get_blame', { ...bulky.name, filepath: 'a' })
    const idle = join(cache, 'mirrors', readdirSync(join(cache, 'mirrors'))[0])
    utimesSync(join(idle, 'aegis.json'), 1, 1)
    for (const { name } of [small, large]) {
      expect(await find(gateway, name)).toMatch(/^Found 1 match/)
      expect(await sizeOf(cache)).toBeLessThanOrEqual(500_000)
      expect(await sizeOf(join(cache, 'index'))).toBeGreaterThan(0)
    }
  })
})

async function indexed() {
  const { cache, start } = folderOf({ a: wordy(1), b: wordy(2) })
  const before = await start()
  await find(before)
  await before.app.search.indexer.prune()
  await before.stop()
  return { file: indexFile(cache), gateway: await start() }
}

test('an index that cannot be opened for a while is an outage, and is kept', async () => {
  const { file, gateway } = await indexed()
  const { ino } = statSync(file)
  rmSync(`${file}-wal`, { force: true })
  mkdirSync(`${file}-wal`)
  expect(await find(gateway)).toMatch(/^The search is incomplete.*\n.*The index cannot be used just now/)
  expect(await find(gateway, { repo: 'a' })).toMatch(/^Found 1 match/)
  expect((await gateway.call('search', { query: 'needle' })).text).toMatch(/^Error: The index cannot be used just now/)
  rmSync(`${file}-wal`, { recursive: true })
  expect(await find(gateway)).toMatch(/^Found 2 matches/)
  expect(statSync(file).ino).toBe(ino)
  expect(gateway.logs.join()).not.toContain('rebuilt')
})

test('a query that SQLite cannot parse does not cost the index', async () => {
  const { gateway } = await indexed()
  const { store } = gateway.app.search.indexer
  const failing = store.read((reader) => reader.ask(new AbortController().signal, 'narrow', ['a'], UNPARSABLE))
  await expect(failing).rejects.toThrow('The index cannot be used just now')
  expect(gateway.logs.join()).not.toContain('rebuilt')
})

test('a header that SQLite cannot read is damage', async () => {
  const { file, gateway } = await indexed()
  writeFileSync(file, readFileSync(file).fill(9, 47, 48))
  expect(await find(gateway)).toMatch(/^Found 2 matches/)
  expect(gateway.logs.join()).toContain('rebuilt')
})

test('a worker skips a question that was cancelled while it waited', async () => {
  const folder = scratch()
  const writer = new WorkerClient('search/index/writer-worker.js', { path: join(folder, 'index.db'), maxFileBytes: 9 })
  const [cancel, { signal }] = [new AbortController(), new AbortController()]
  const id = 'a'.repeat(40)
  const cancelled = writer.ask(cancel.signal, 'add', [{ id, size: 1, state: 'binary' }])
  cancel.abort('gone')
  await expect(cancelled).rejects.toBe('gone')
  const wanted = await writer
    .ask(signal, 'begin', 'c', Buffer.from(`100644 blob ${id} 1\ta\0`))
    .finally(() => writer.stop())
  expect(wanted).toEqual([{ id: expect.stringContaining(id), size: 1 }])
})
