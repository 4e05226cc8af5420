/** Merges sorted streams into one sorted stream. It reads no more than one item ahead in each. */
export async function* mergeSorted<T>(
  streams: readonly AsyncIterable<T>[],
  compare: (left: T, right: T) => number,
): AsyncGenerator<T> {
  const iterators = streams.map((stream) => stream[Symbol.asyncIterator]())
  const nextOf = async (rest: AsyncIterator<T>): Promise<{ item: T; rest: AsyncIterator<T> }[]> => {
    const next = await rest.next()
    return next.done ? [] : [{ item: next.value, rest }]
  }
  const candidates = (await Promise.all(iterators.map(nextOf))).flat()
  for (;;) {
    const first = candidates.sort((left, right) => compare(left.item, right.item)).shift()
    if (!first) return
    yield first.item
    candidates.push(...(await nextOf(first.rest)))
  }
}

/** Yields the first `count` items, and reads no further. */
export async function* take<T>(stream: AsyncIterable<T>, count: number): AsyncGenerator<T> {
  let taken = 0
  for await (const item of stream) {
    yield item
    if (++taken === count) return
  }
}

export async function* inBatches<T>(stream: AsyncIterable<T>, size: number): AsyncGenerator<T[]> {
  let batch: T[] = []
  for await (const item of stream) {
    if (batch.push(item) < size) continue
    yield batch
    batch = []
  }
  if (batch.length > 0) yield batch
}
