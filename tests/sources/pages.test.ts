import { expect, test } from 'vitest'
import { collect, eachItem, filteredList } from '../../src/sources/gitea/pages.js'

const upTo = (count) => Array.from({ length: count }, (_, at) => at)

/** A client before a list that is paged first and filtered after. */
function serving(count, { size = 50, keeps = (_item) => true, hasTotal = true, endsAt = Infinity } = {}) {
  const client = {
    pages: 0,
    json: async () => ({ max_response_items: size }),
    async page(path) {
      const page = Number(/page=(\d+)/.exec(path)[1])
      client.pages += 1
      if (page >= endsAt) return undefined
      return {
        value: upTo(count)
          .slice((page - 1) * size, page * size)
          .filter(keeps),
        total: hasTotal ? count : undefined,
      }
    },
  }
  return client
}

const LISTS = [
  [120, {}],
  [100, {}],
  [50, {}],
  [25, { size: 10 }],
  [20, { size: 10, hasTotal: false }],
  [120, { keeps: (item) => item !== 60 }],
  [120, { keeps: (item) => item !== 3 }],
]

test.each(LISTS)('eachItem reads all of %i, served with %o', async (count, options) => {
  expect(await collect(eachItem(serving(count, options), 'list'))).toEqual(
    upTo(count).filter(options.keeps ?? (() => true)),
  )
})

test.each([
  ...LISTS,
  [160, { keeps: (item) => item > 150 }],
  [160, { keeps: (item) => item > 150, hasTotal: false }],
  [35, { size: 10, keeps: (item) => item > 30 }],
])('filteredList reads all of %i, served with %o', async (count, options) => {
  expect((await filteredList(serving(count, options), 'list')).items).toEqual(
    upTo(count).filter(options.keeps ?? (() => true)),
  )
})

test('a short list takes one request', async () => {
  const client = serving(7)
  await collect(eachItem(client, 'list'))
  expect(client.pages).toBe(1)
})

test('a list that vanishes halfway is an error', async () => {
  await expect(collect(eachItem(serving(120, { endsAt: 2 }), 'list'))).rejects.toThrow('halfway')
  await expect(filteredList(serving(120, { endsAt: 2 }), 'list')).rejects.toThrow('halfway')
})
