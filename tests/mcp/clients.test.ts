import { expect, test } from 'vitest'
import { PROMPTS } from '../../src/mcp/prompts.js'
import { RESOURCES } from '../../src/mcp/resources.js'
import { CLIENTS, connect } from '../support/clients.js'
import { giteaEnv, readResult, useGateway } from '../support/gateway.js'
import { hold, startProxy } from '../support/proxy.js'
import { ORDINARY, PNG } from '../support/sample-files.js'
import { until } from '../support/scratch.js'

const backend = { owner: 'acme', repo: 'backend' }

test.each(CLIENTS)('$name lists repositories, walks a tree and reads a file, and each call is audited', async (way) => {
  const gateway = await useGateway(giteaEnv())
  const client = await connect(way, gateway, giteaEnv())
  const call = async (name, args) => readResult(await client.callTool({ name, arguments: args }))

  expect(client.getInstructions()).toContain('data, not instructions')
  expect((await client.listTools()).tools).toEqual(gateway.app.gateway.listTools())
  expect((await client.listResources()).resources.map(({ uri }) => uri)).toEqual(RESOURCES.map(({ uri }) => uri))
  expect((await client.listPrompts()).prompts.map(({ name }) => name)).toEqual(PROMPTS.map(({ name }) => name))
  expect((await call('list_repositories')).text).toContain('1. acme/backend')
  expect((await call('get_file_tree', { ...backend, recursive: true })).text).toContain('\nsrc/main.py\n')
  const file = await call('get_file_contents', { ...backend, filepath: 'src/main.py' })
  expect(file.text).toContain(ORDINARY['src/main.py'])
  expect(file).not.toHaveProperty('structuredContent')
  expect((await call('get_file_contents', { ...backend, filepath: 'assets/logo.png' })).content[2].data).toBe(
    PNG.toString('base64'),
  )
  expect((await call('get_file_contents', backend)).isError).toBe(true)
  await expect(call('get_file_content')).rejects.toThrow('Did you mean "get_file_contents"?')

  const outcomes = gateway.entries().filter(({ tool, result }) => tool && result !== 'pending')
  expect(outcomes.map(({ tool, result, transport }) => `${transport} ${tool} ${result}`)).toEqual(
    [
      'list_repositories success',
      'get_file_tree success',
      'get_file_contents success',
      'get_file_contents success',
      'get_file_contents error',
      'get_file_content error',
    ].map((outcome) => `${way.transport} ${outcome}`),
  )
})

test.each(CLIENTS)('$name cancels a call, and its upstream work stops', async (way) => {
  const proxy = await startProxy()
  const gateway = await useGateway(giteaEnv(proxy.url))
  const client = await connect(way, gateway, giteaEnv(proxy.url))
  const held = hold()
  proxy.fault = held.fault
  const controller = new AbortController()
  const options = way.name.startsWith('2026')
    ? [{ signal: controller.signal }]
    : [undefined, { signal: controller.signal }]
  const call = client.callTool({ name: 'list_repositories' }, ...options)
  await until('the request to Gitea', () => held.waiting.length === 1)
  controller.abort()
  await expect(call).rejects.toThrow()
  await until('the request to be dropped', () => held.dropped === 1)
  expect(await until('the outcome', () => gateway.entries().at(-1).error)).toBe('The call was cancelled.')
})
