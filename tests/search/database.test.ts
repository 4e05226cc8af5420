// A file that is deleted keeps its disk space for as long as a descriptor of it is open.
import { existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import Database from 'libsql'
import { describe, expect, onTestFinished, test } from 'vitest'
import { WorkerClient } from '../../src/core/worker.js'
import { IndexDatabase } from '../../src/search/index/database.js'
import { useGateway } from '../support/gateway.js'
import { scratch, until } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

/** Nested more deeply than FTS5's parser allows. */
const UNPARSABLE = Array.from({ length: 300 }).reduce(
  (inner, _, at) => ({ [at % 2 ? 'any' : 'all']: ['abc', inner] }),
  'abc',
)
const { signal } = new AbortController()

function openFilesUnder(folder) {
  return readdirSync('/proc/self/fd')
    .flatMap((descriptor) => {
      try {
        return readlinkSync(`/proc/self/fd/${descriptor}`)
      } catch {
        return []
      }
    })
    .filter((path) => path.startsWith(folder))
}

const deletedUnder = (folder) => openFilesUnder(folder).filter((path) => path.endsWith('(deleted)'))

/** A reader and a writer that have both used the file, and its full-text tables. */
async function openIndex() {
  const folder = join(scratch(), "it's an index")
  const path = join(folder, 'index.db')
  const reader = new WorkerClient('search/index/reader-worker.js', path)
  const writer = new WorkerClient('search/index/writer-worker.js', { path, maxFileBytes: 9 })
  onTestFinished(() => Promise.all([reader.stop(), writer.stop()]))
  const use = async (id) => {
    await writer.ask(signal, 'add', [{ id, size: 1, state: 'clean', words: 'word', pieces: [{ trigrams: 'piece' }] }])
    await reader.ask(signal, 'rank', ['a'], { terms: ['word'], compounds: [] }, 1)
  }
  await use('first')
  return { folder, path, reader, writer, use }
}

describe.skipIf(!existsSync('/proc/self/fd'))('the index file is closed', () => {
  test('as soon as its replacement is used', async () => {
    const { folder, path, use } = await openIndex()
    for (let round = 0; round < 5; round += 1) {
      rmSync(folder, { recursive: true })
      await use(`blob ${round}`)
      expect(deletedUnder(folder)).toEqual([])
      expect(openFilesUnder(folder)).toContain(path)
    }
  })

  test('when it is deleted, though nothing more is asked', async () => {
    const { folder, path } = await openIndex()
    expect(openFilesUnder(folder)).toContain(path)
    rmSync(folder, { recursive: true })
    await until('the files to close', () => openFilesUnder(folder).length === 0, 10)
  })

  test('when it is deleted after a query has failed', async () => {
    const { folder, reader } = await openIndex()
    await expect(reader.ask(signal, 'narrow', ['a'], UNPARSABLE)).rejects.toMatchObject({ code: 'SQLITE_ERROR' })
    rmSync(folder, { recursive: true })
    await reader.ask(signal, 'lacking', ['a'])
    await until('the files to close', () => deletedUnder(folder).length === 0, 10)
  })

  test('when its threads are stopped', async () => {
    const { folder, reader, writer } = await openIndex()
    await Promise.all([reader.stop(), writer.stop()])
    expect(openFilesUnder(folder)).toEqual([])
  })

  test('when it is not a database', () => {
    const folder = scratch()
    writeFileSync(join(folder, 'index.db'), 'x'.repeat(5000))
    const open = () => new IndexDatabase(join(folder, 'index.db')).transaction('DEFERRED', () => {})
    expect(open).toThrow(expect.objectContaining({ code: 'SQLITE_NOTADB' }))
    expect(openFilesUnder(folder)).toEqual([])
  })

  test('when a write finds the connection read-only', () => {
    const folder = scratch()
    const database = new IndexDatabase(join(folder, 'index.db'))
    const write = () => database.transaction('IMMEDIATE', () => database.run('INSERT INTO pieces (blob) VALUES (1)'))
    write()
    database.exec('PRAGMA query_only = ON')
    expect(write).toThrow(expect.objectContaining({ code: 'SQLITE_READONLY' }))
    expect(openFilesUnder(folder)).toEqual([])
    expect(write()).toBe(2)
  })

  test('when pruning erases it to keep the cache within its limit', async () => {
    const [root, cache] = [scratch(), scratch()]
    oneCommit({ a: 'needle\n' }, { folder: join(root, 'a') })
    const gateway = await useGateway({ PROJECT_ROOT: root, CACHE_DIR: cache, CACHE_MAX_BYTES: '1000000' })
    await gateway.call('search_code', { query: 'needle' })
    const folder = join(cache, 'index')
    expect(openFilesUnder(folder)).not.toEqual([])
    mkdirSync(join(cache, 'mirrors', 'large.git'))
    writeFileSync(join(cache, 'mirrors', 'large.git', 'aegis.json'), '{"fullName": "a/large", "bytes": 2000000}')
    await gateway.app.search.indexer.prune()
    expect(readdirSync(folder)).toEqual([])
    await until('the files to close', () => openFilesUnder(folder).length === 0, 10)
  })
})

test('the integrity check reads the file, not only the database that it is attached to', async () => {
  const { path, reader, writer } = await openIndex()
  expect(await reader.ask(signal, 'isIntact')).toBe(true)
  await writer.ask(signal, 'checkpoint')
  await Promise.all([reader.stop(), writer.stop()])
  const pageBytes = 4096
  writeFileSync(path, readFileSync(path).fill(7, 2 * pageBytes, 3 * pageBytes))
  expect(await reader.ask(signal, 'lacking', ['a'])).toEqual(['a'])
  expect(await reader.ask(signal, 'isIntact')).toBe(false)
})

test('the settings apply to the file, not to the database that it is attached to', () => {
  const path = join(scratch(), 'index.db')
  const index = new IndexDatabase(path)
  index.transaction('DEFERRED', () => {})
  const file = new Database(path)
  onTestFinished(() => file.close())
  expect(file.prepare('PRAGMA journal_mode').get().journal_mode).toBe('wal')
  expect(file.prepare('PRAGMA auto_vacuum').get().auto_vacuum).toBe(1)
})
