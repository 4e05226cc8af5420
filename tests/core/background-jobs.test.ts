import { expect, test, vi } from 'vitest'
import { finishesWithin, sleep } from '../../src/core/abort.js'
import { BackgroundJobs } from '../../src/core/background-jobs.js'
import { ExternalServiceError, NotFoundError } from '../../src/core/errors.js'

function setUp() {
  const warn = vi.fn()
  return { warn, jobs: new BackgroundJobs({ warn }, 'the cache cannot be used') }
}

test('callers of one key share a job and its error, which is logged once', async () => {
  const { jobs, warn } = setUp()
  const error = new NotFoundError('It is gone.')
  const job = vi.fn(() => Promise.reject(error))
  const [first, second] = await Promise.allSettled([jobs.run('a', 'Failed', job), jobs.run('a', 'Failed', job)])
  expect(job).toHaveBeenCalledOnce()
  expect(first.reason).toBe(error)
  expect(second.reason).toBe(error)
  expect(warn).toHaveBeenCalledExactlyOnceWith({}, 'Failed: It is gone.')
})

test('a system error becomes a typed one that quotes no path', async () => {
  const full = Object.assign(new Error('ENOSPC: /var/cache'), { code: 'ENOSPC' })
  const failed = setUp().jobs.run('a', 'Failed', () => Promise.reject(full))
  await expect(failed).rejects.toEqual(new ExternalServiceError('the cache cannot be used: the disk is full'))
})

test('closing cancels a job without a warning, and waits for it to clean up', async () => {
  const { jobs, warn } = setUp()
  const cleanUp = vi.fn()
  jobs.start('a', 'Failed', (signal) => sleep(1e6, signal).finally(() => new Promise(setImmediate).then(cleanUp)))
  await jobs.close()
  expect(cleanUp).toHaveBeenCalledOnce()
  expect(warn).not.toHaveBeenCalled()
})

test('no job starts after closing', async () => {
  const { jobs } = setUp()
  const job = vi.fn()
  await jobs.close()
  await expect(jobs.run('a', 'Failed', job)).rejects.toBeInstanceOf(ExternalServiceError)
  expect(job).not.toHaveBeenCalled()
})

test('a wait says whether the work finished, and ends with its signal', async () => {
  const [{ signal }, never] = [new AbortController(), new Promise(() => {})]
  expect(await finishesWithin(Promise.resolve(), 1e6, signal)).toBe(true)
  expect(await finishesWithin(never, 0, signal)).toBe(false)
  await expect(finishesWithin(never, 1e6, AbortSignal.abort('gone'))).rejects.toBe('gone')
})
