import { expect, test, vi } from 'vitest'
import { Semaphore } from '../../src/core/pacing.js'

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
