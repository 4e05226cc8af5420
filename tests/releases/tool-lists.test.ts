import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { giteaEnv, localEnv, startGateway } from '../support/gateway.js'
import { schemaBreaks } from './schema-breaks.js'
import { RELEASES, storedJson } from './stored.js'

const MODES = RELEASES.flatMap((release) => [
  ['gitea', release, giteaEnv],
  ['local', release, localEnv],
])

describe.each(MODES)('the tools of %s mode in %s', (mode, release, env) => {
  let gateway
  beforeAll(async () => {
    gateway = await startGateway(env())
  })
  afterAll(() => gateway.stop())

  test.each(storedJson(release, `tools-${mode}.json`))('$name is still offered as it was', async (old) => {
    const named = ({ tools }) => tools.find(({ name }) => name === old.name)
    const overMcp = named((await gateway.rpc('tools/list')).result)
    const overRest = named(await (await fetch(`${gateway.url}/mcp/tools`)).json())
    expect(schemaBreaks('input', old.inputSchema, overMcp?.inputSchema)).toEqual([])
    expect(schemaBreaks('input', old.inputSchema, overRest?.inputSchema)).toEqual([])
    if (old.outputSchema) expect(schemaBreaks('output', old.outputSchema, overMcp.outputSchema)).toEqual([])
    expect(overMcp.annotations.readOnlyHint).toBe(old.annotations.readOnlyHint)
  })
})

const object = (properties, required) => ({ type: 'object', properties, required })
const text = { type: 'string' }

test.each([
  ['input', object({ a: text }), object({}), ['input.a is gone']],
  ['input', text, { type: 'integer' }, ['input has another type']],
  ['input', { enum: ['a', 'b'] }, { enum: ['a', 'c'] }, ['input lost the value b']],
  ['input', text, { ...text, enum: ['a'] }, ['input has other values']],
  ['input', object({}), object({ a: text }, ['a']), ['input differs in requiring a']],
  ['input', { maximum: 9 }, { minimum: 1, maximum: 8 }, ['input has another minimum', 'input has another maximum']],
  ['input', object({ a: text }, ['a']), object({ a: text, b: text }), []],
  ['output', { items: object({ a: text }) }, { items: object({}) }, ['output[].a is gone']],
  ['output', object({ a: text }, ['a']), object({ a: text }), ['output differs in requiring a']],
  ['output', object({}), object({ a: text }, ['a']), []],
])('a break is told from an addition (%#)', (direction, old, now, expected) => {
  expect(schemaBreaks(direction, old, now)).toEqual(expected)
})
