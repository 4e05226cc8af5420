import { type ZodType, z } from 'zod'
import { type GiteaClient, type Page, type Route, route, withQuery } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'

const PAGE_SIZE = 50
/** If a proxy drops the total count, this many empty pages in a row are taken for the end. */
const EMPTY_PAGES_WITHOUT_COUNT = 4

const apiSettings = z.object({ max_response_items: z.number().positive() })

/**
 * Reads a whole list, or returns `undefined` if there is none. Gitea caps the page size silently, so the first page
 * shows the size, and the others are then requested together.
 */
export async function allPages<T>(
  call: Call,
  readPage: (page: number, call: Call) => Promise<Page<T[]> | undefined>,
  limit: { readonly maxItems: number; readonly tooMany: () => Error },
): Promise<T[] | undefined> {
  const first = await readPage(1, call)
  if (!first || first.value.length === 0) return first?.value
  // When one page fails, the others are not worth sending.
  const failed = new AbortController()
  const signal = AbortSignal.any([call.signal, failed.signal])
  const readLater = async (page: number): Promise<T[]> => {
    const later = await readPage(page, { ...call, signal })
    if (!later) throw stoppedHalfway()
    return later.value
  }
  if (first.total !== undefined) {
    if (first.total > limit.maxItems) throw limit.tooMany()
    const others = Array.from({ length: Math.ceil(first.total / first.value.length) - 1 }, (_, at) => readLater(at + 2))
    return [first.value, ...(await Promise.all(others).finally(() => failed.abort()))].flat()
  }
  // A proxy has dropped the count.
  const items = [...first.value]
  for (let page = 2; items.length <= limit.maxItems; page += 1) {
    const more = await readLater(page)
    items.push(...more)
    if (more.length < first.value.length) return items
  }
  throw limit.tooMany()
}

/** Yields a list's items page by page. A list that does not exist is empty, unless `notFound` makes an error. */
export async function* eachItem<T>(
  client: GiteaClient,
  list: Route,
  schema: ZodType<T[]>,
  call: Call,
  notFound?: () => Error,
): AsyncGenerator<T> {
  for (let page = 1, seen = 0, longest = 0; ; page += 1) {
    const found = await client.page(withQuery(list, { limit: PAGE_SIZE, page }), schema, call)
    if (!found && page > 1) throw stoppedHalfway()
    if (!found && notFound) throw notFound()
    const { value: items = [], total } = found ?? {}
    yield* items
    seen += items.length
    longest = Math.max(longest, items.length)
    if (items.length === 0) return
    // Gitea drops what was deleted since it was indexed, so a short page is not the last while the count says more.
    if (total !== undefined && total > page * longest) continue
    // Some routes count only the page, so a full one is followed up whatever the count says.
    if (items.length < longest || (items.length < PAGE_SIZE && seen === total)) return
  }
}

export interface FilteredList<T> {
  readonly items: T[]
  /** How many entries Gitea counted, and then left out. */
  readonly leftOut: number
}

/**
 * Reads a whole list that Gitea filters after paging, so that any page may be short or empty, and only the total count
 * tells where it ends. Returns `undefined` if there is no such list.
 */
export async function filteredList<T>(
  client: GiteaClient,
  list: Route,
  schema: ZodType<T[]>,
  call: Call,
): Promise<FilteredList<T> | undefined> {
  const items: T[] = []
  let pageSize: number | undefined
  for (let page = 1, emptyInARow = 0; ; page += 1) {
    const found = await client.page(withQuery(list, { limit: PAGE_SIZE, page }), schema, call)
    if (!found && page > 1) throw stoppedHalfway()
    if (!found) return undefined
    const { value, total } = found
    items.push(...value)
    emptyInARow = value.length === 0 ? emptyInARow + 1 : 0
    if (total === undefined) {
      if (emptyInARow === EMPTY_PAGES_WITHOUT_COUNT) return { items, leftOut: 0 }
      continue
    }
    if (items.length >= total) return { items, leftOut: 0 }
    pageSize ??= value.length === PAGE_SIZE ? PAGE_SIZE : await readPageSize(client, call)
    if (page * pageSize >= total) return { items, leftOut: total - items.length }
  }
}

/** Gitea's MAX_RESPONSE_ITEMS may be lower than the page size that we ask for. */
async function readPageSize(client: GiteaClient, call: Call): Promise<number> {
  const settings = await client.json(route`api/v1/settings/api`, apiSettings, call)
  return Math.min(PAGE_SIZE, settings?.max_response_items ?? PAGE_SIZE)
}

function stoppedHalfway(): Error {
  return new ExternalServiceError('Gitea stopped serving a list halfway through.', 'Try again.')
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = []
  for await (const item of items) all.push(item)
  return all
}
