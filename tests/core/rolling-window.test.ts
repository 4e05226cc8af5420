import fc from 'fast-check'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { MAX_KEYS, RollingWindow } from '../../src/core/rolling-window.js'

beforeEach(() => vi.useFakeTimers({ toFake: ['performance'] }))
afterEach(() => vi.useRealTimers())

test('the window rolls: room returns when the oldest counted event is a window old', () => {
  const window = new RollingWindow({ limit: 2, windowMs: 1000 })
  window.consume('x', 1)
  vi.advanceTimersByTime(600)
  expect(window.consume('x', 1)).toEqual({ exceeded: false, remaining: 0, resetMs: 400 })
  expect(window.consume('x', 1)).toEqual({ exceeded: true, remaining: 0, resetMs: 400 })
  expect(window.consume('y', 0)).toEqual({ exceeded: false, remaining: 2, resetMs: 0 })
  vi.advanceTimersByTime(400)
  expect(window.consume('x', 1)).toEqual({ exceeded: false, remaining: 0, resetMs: 600 })
})

test('the remaining room always agrees with a plain list of every counted event', () => {
  const steps = fc.array(fc.tuple(fc.nat(700), fc.nat(4)), { maxLength: 60, size: 'max' })
  const agrees = (limit, requests) => {
    const window = new RollingWindow({ limit, windowMs: 1000 })
    const counted = []
    const room = () => limit - counted.filter((time) => time > performance.now() - 1000).length
    for (const [pause, events] of requests) {
      vi.advanceTimersByTime(pause)
      counted.push(...Array(Math.min(events, room())).fill(performance.now()))
      expect(window.consume('x', events).remaining).toBe(room())
    }
  }
  fc.assert(fc.property(fc.integer({ min: 1, max: 10 }), steps, agrees), { numRuns: 30 })
})

test('the least recently used key is forgotten, so that memory stays bounded', () => {
  const window = new RollingWindow({ limit: 1, windowMs: 1e9 })
  for (let n = 0; n <= MAX_KEYS; n += 1) window.consume(String(n), 1)
  expect(window.consume('0', 0).exceeded).toBe(false)
  expect(window.consume('1', 0).exceeded).toBe(true)
})
