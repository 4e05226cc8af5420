import { onTestFinished, vi } from 'vitest'

/** Returns a function that moves this process's `performance.now()` ahead, so that leases run out without a wait. */
export function skippingClock() {
  const now = performance.now.bind(performance)
  let skipped = 0
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now() + skipped)
  onTestFinished(() => spy.mockRestore())
  return (milliseconds) => {
    skipped += milliseconds
  }
}
