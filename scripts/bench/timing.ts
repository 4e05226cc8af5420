export const CALLERS = 16

export async function millisecondsOf(work: () => unknown): Promise<number> {
  const start = performance.now()
  await work()
  return performance.now() - start
}

/** One after another. */
export async function medianMs<T>(items: readonly T[], work: (item: T) => unknown): Promise<number> {
  const times: number[] = []
  for (const item of items) times.push(await millisecondsOf(() => work(item)))
  return median(times)
}

export function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN
}

/** With `CALLERS` at once, going round the items. */
export async function perSecond<T>(
  items: readonly T[],
  seconds: number,
  work: (item: T) => Promise<unknown>,
): Promise<number> {
  let done = 0
  const end = performance.now() + seconds * 1000
  const caller = async (): Promise<void> => {
    while (performance.now() < end) await work(items[done++ % items.length] as T)
  }
  const took = await millisecondsOf(() => Promise.all(Array.from({ length: CALLERS }, caller)))
  return (done * 1000) / took
}

export function report(measure: string, ...figures: string[]): void {
  console.log(`${measure.padEnd(46)} ${figures.join('; ')}`)
}

export function round(value: number): string {
  return value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(2)
}
