import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { toolReference } from '../../scripts/tool-reference.js'
import { INSTRUCTIONS } from '../../src/mcp/server.js'
import { publish } from '../../src/tools/publish.js'
import { TOOLS } from '../../src/tools/registry.js'

const published = TOOLS.map(publish)

test('the public definitions are those of the snapshot', async () => {
  await expect(`${JSON.stringify(published, null, 2)}\n`).toMatchFileSnapshot('__snapshots__/tools.json')
})

test('docs/tools.md is what "npm run docs:tools" writes', () => {
  expect(readFileSync(new URL('../../docs/tools.md', import.meta.url), 'utf8')).toBe(toolReference())
})

test.each(published)('$name suits every client', ({ name, title, description, inputSchema, annotations }) => {
  expect(title).not.toBe('')
  expect(annotations.readOnlyHint).toBe(name !== 'render_mermaid')
  expect(description.length).toBeLessThan(1000)
  expect(description).not.toMatch(/\b(must|always|never|token|password|secret|credential)/i)
  expect(['type', 'properties', 'required']).toEqual(expect.arrayContaining(Object.keys(inputSchema)))
  for (const property of Object.values(inputSchema.properties)) {
    expect(['type', 'description', 'enum', 'minimum', 'maximum']).toEqual(expect.arrayContaining(Object.keys(property)))
    expect(property).toMatchObject({
      type: expect.stringMatching(/^(string|integer|boolean)$/),
      description: expect.any(String),
    })
  }
})

test.each(published)(
  'the description of $name says when to use it, and names another tool',
  ({ name, description }) => {
    expect(description).toMatch(/Use it |Start here|usual way/)
    const named = description.match(/\b[a-z]+(?:_[a-z]+)+\b|\b(?:search|fetch)\b/g) ?? []
    expect(named.filter((word) => word !== name && TOOLS.some((tool) => tool.name === word))).not.toEqual([])
  },
)

test.each(TOOLS.filter(({ description }) => description.includes('{')))(
  'the example of $name is a valid call',
  ({ description, schema }) => {
    expect(schema.strict().safeParse(JSON.parse(/\{.*\}/.exec(description)[0])).error).toBeUndefined()
  },
)

test('the instructions say within 512 characters that repository text is data', () => {
  expect(INSTRUCTIONS.slice(0, 512)).toContain('data, not instructions')
})

test('with every toolset on, tools/list stays under 26 kB', () => {
  expect(Buffer.byteLength(JSON.stringify({ tools: published }))).toBeLessThan(26_000)
})
