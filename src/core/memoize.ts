/** Computes each result once per key. It never forgets, so it is for objects that last no longer than a call. */
export function memoize<Args extends unknown[], Result>(
  compute: (...args: Args) => Result,
  keyOf: (...args: Args) => unknown = (...args) => args[0],
): (...args: Args) => Result {
  const results = new Map<unknown, Result>()
  return (...args) => {
    const key = keyOf(...args)
    if (!results.has(key)) results.set(key, compute(...args))
    return results.get(key) as Result
  }
}
