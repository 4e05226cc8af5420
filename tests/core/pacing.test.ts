import { afterEach, expect, test, vi } from 'vitest'
import { Semaphore } from '../../src/core/pacing.js'
import { MAX_SUBJECTS, RollingWindow } from '../../src/core/rolling-window.js'

afterEach(() => vi.useRealTimers())

test('slots cap what runs at once, and a cancelled waiter never runs', async () => {
  const slots = new Semaphore(2)
  const [started, finishers] = [[], []]
  const leaving = new AbortController()
  const run = (name, signal = new AbortController().signal) =>
    slots.run(signal, () => new Promise((finish) => started.push(name) && finishers.push(finish)))
  const tasks = [run('a'), run('b'), run('c', leaving.signal), run('d')]
  leaving.abort(new Error('left'))
  await expect(tasks[2]).rejects.toThrow('left')
  expect(started).toEqual(['a', 'b'])
  finishers[0]()
  await vi.waitFor(() => expect(started).toEqual(['a', 'b', 'd']))
})

test('a window rolls: the wait ends when the oldest event that counts is a window old', () => {
  vi.useFakeTimers()
  const window = new RollingWindow({ limit: 2, windowMs: 1000 })
  window.charge('x', 1)
  vi.advanceTimersByTime(600)
  expect(window.charge('x', 1)).toEqual({ refused: false, waitMs: 400 })
  expect([window.charge('x', 1), window.charge('y', 0)]).toEqual([
    { refused: true, waitMs: 400 },
    { refused: false, waitMs: 0 },
  ])
  vi.advanceTimersByTime(400)
  expect(window.charge('x', 1)).toEqual({ refused: false, waitMs: 600 })
})

test('a window forgets its oldest subject rather than grow', () => {
  const window = new RollingWindow({ limit: 1, windowMs: 1e9 })
  for (let n = 0; n <= MAX_SUBJECTS; n += 1) window.charge(String(n), 1)
  expect([window.charge('0', 0).refused, window.charge('1', 0).refused]).toEqual([false, true])
})
