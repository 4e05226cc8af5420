import { readFileSync } from 'node:fs'
import { afterAll, afterEach, beforeAll, describe, expect, inject, test, vi } from 'vitest'
import { NotFoundError } from '../../src/core/errors.js'
import { Metrics } from '../../src/core/metrics.js'
import { Catalogue } from '../../src/gateway/catalogue.js'
import { Gateway } from '../../src/gateway/gateway.js'
import { fingerprintOf } from '../../src/keys/key.js'
import { Guards } from '../../src/policy/guards.js'
import { defineTool } from '../../src/tools/define-tool.js'
import { giteaEnv, KEY, startGateway } from '../support/gateway.js'
import { SECRETS } from '../support/sample-secrets.js'

const readme = { owner: 'acme', repo: 'backend', filepath: 'README.md' }

describe('with real tools', () => {
  let gateway
  beforeAll(async () => {
    gateway = await startGateway(giteaEnv())
  })
  afterAll(() => gateway.stop())

  test('a call leaves two entries, with the fixed fields and ours, and no content', async () => {
    await gateway.rest('get_file_contents', readme)
    const [pending, outcome] = gateway.entries().slice(-2)
    expect(Object.keys(pending).slice(0, 9)).toEqual([
      'timestamp',
      'event',
      'correlation_id',
      'tool',
      'owner',
      'repo',
      'path',
      'result',
      'client_ip',
    ])
    expect(pending).toMatchObject({
      timestamp: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/),
      event: 'tool_invocation',
      correlation_id: expect.stringMatching(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/),
      tool: 'get_file_contents',
      owner: 'acme',
      repo: 'backend',
      path: 'README.md',
      result: 'pending',
      client_ip: '127.0.0.1',
      key: fingerprintOf(KEY),
      transport: 'rest',
      arguments: readme,
      version: 1,
    })
    expect(outcome).toMatchObject({
      correlation_id: pending.correlation_id,
      result: 'success',
      commit: inject('sample').commits.head,
      duration_ms: expect.any(Number),
      served: [{ repository: 'acme/backend', paths: ['README.md'] }],
      gitea_requests: expect.arrayContaining(['GET /api/v1/repos/acme/backend']),
    })
    const log = readFileSync(gateway.auditPath, 'utf8')
    expect(log).toContain('"result": "success"')
    expect(log).not.toContain('exponential')
  })

  test('arguments are read as models send them', async () => {
    const loose = { ...readme, start_line: '1', end_line: 1, ref: '', start_column: null, sessionId: 'from n8n' }
    expect((await gateway.call('get_file_contents', loose)).text).toMatch(/:\n\n# Backend\n$/)
    expect((await gateway.call('get_file_tree', { ...readme, recursive: 'True' })).text).toContain('src/main.py')
    expect((await gateway.call('get_file_tree', { ...readme, recursive: 'false' })).text).not.toContain('src/main.py')
    expect((await gateway.call('list_repositories', null)).isError).toBe(false)
  })

  test.each([
    [{ filepath: undefined }, 'filepath is required'],
    [{ filepath: ['a'] }, 'filepath must be a string'],
    [{ filepath: '../../etc/passwd' }, 'filepath climbs out'],
    [{ owner: 'acme/frontend' }, 'owner must be one name'],
    [{ owner: '..' }, 'owner is not a valid name'],
    [{ repo: '../../user' }, 'repo must be one name'],
    [{ ref: '--upload-pack=x' }, 'ref must not start with "-"'],
    [{ ref: 'main@{1}' }, 'ref must be a branch, a tag or a commit id'],
    [{ ref: 1.1 }, 'ref must be a string'],
    [{ start_line: 'one', end_line: 0 }, 'start_line must be a whole number; end_line must be at least 1'],
  ])('%j is refused by name, and audited, without asking Gitea', async (change, problem) => {
    const result = await gateway.call('get_file_contents', { ...readme, ...change })
    expect(result).toMatchObject({
      isError: true,
      text: expect.stringContaining(`Error: Invalid arguments for get_file_contents: ${problem}`),
    })
    expect(gateway.entries().at(-1)).toMatchObject({
      result: 'error',
      error_kind: 'validation',
      gitea_request_count: 0,
    })
  })

  test("a caller's text stays text in the log, and is cut", async () => {
    const before = gateway.entries().length
    await gateway.call('get_file_contents', {
      ...readme,
      filepath: `"}\n{"result": "success"}\u202e\u009b${'x'.repeat(3000)}`,
      ref: { result: 'success' },
    })
    const added = readFileSync(gateway.auditPath, 'utf8').trimEnd().split('\n').slice(before)
    expect(added).toHaveLength(2)
    expect(added.join()).not.toMatch(/"result": "success"|[\u202e\u009b]|x{400}/)
  })
})

describe('around any tool', () => {
  afterEach(() => vi.useRealTimers())

  function gatewayWith(run, append = async () => true) {
    const tool = defineTool({ name: 'probe', toolset: 'code', title: 'Probe', description: '', input: {}, run })
    const logger = { error: vi.fn() }
    const gateway = new Gateway({
      catalogue: new Catalogue([tool], ['code']),
      audit: { append },
      metrics: new Metrics(),
      contextFor: () => ({}),
      guards: new Guards(
        {
          deniedRepositories: [],
          deniedPaths: [],
          deniedPathsExcept: [],
          maskSecrets: true,
          maskExceptPaths: [],
          ignoreFiles: [],
        },
        { secrets: [], paths: [] },
      ),
      logger,
      resultMaxChars: 1000,
    })
    const call = async () =>
      (await gateway.call({ name: 'probe' }, { transport: 'http', scope: {} }, new AbortController().signal)).result
    return { call, logger }
  }
  const secret = async () => ({ kind: 'statement', text: 'the data' })

  test('it does not run unless "pending" is written', async () => {
    const run = vi.fn(secret)
    expect((await gatewayWith(run, async () => false).call()).content[0].text).toContain('audit log cannot be written')
    expect(run).not.toHaveBeenCalled()
  })

  test('its data does not leave unless the outcome is written', async () => {
    const result = await gatewayWith(secret, async ({ result }) => result === 'pending').call()
    expect(result).toEqual({
      isError: true,
      content: [{ type: 'text', text: expect.stringContaining('audit log cannot be written') }],
    })
  })

  test.each([
    ['statement', (text) => ({ text })],
    ['listing', (text) => ({ heading: text, lines: [text], noun: 'lines', remarks: [text] })],
    ['rows', (text) => ({ heading: text, rows: [{ line: 1, text }], total: 1 })],
    ['failure', (text) => Promise.reject(new NotFoundError(text))],
  ])('a %s is redacted, though its author did nothing', async (kind, make) => {
    const { call } = gatewayWith(async () => ({ kind, ...(await make(`${SECRETS.github} \u202e`)) }))
    const answer = JSON.stringify(await call())
    expect(answer).toMatch(/\[REDACTED:[\w-]+\] <U\+202E>/)
    expect(answer).not.toMatch(new RegExp(`${SECRETS.github}|\u202e`))
  })

  test('a file that did not come from the guarded reader is not sent', async () => {
    const file = { facts: { decoding: { encoding: 'UTF-8' } }, text: () => 'the data' }
    const { content } = await gatewayWith(async () => ({ kind: 'file', heading: '', file, range: {} })).call()
    expect(content).toEqual([{ type: 'text', text: expect.stringMatching(/^Error: The gateway failed unexpectedly/) }])
  })

  test("a bug's message goes to our log, not to the caller", async () => {
    const { call, logger } = gatewayWith(() => Promise.reject(new TypeError('inner detail')))
    expect((await call()).content[0].text).toMatch(/^Error: The gateway failed unexpectedly\. .* [0-9a-f-]{36}\.$/)
    expect(logger.error.mock.calls[0][0].err.message).toBe('inner detail')
  })

  test('a call that hangs is answered within 45 s', async () => {
    vi.useFakeTimers()
    const result = gatewayWith(() => new Promise(() => {})).call()
    await vi.advanceTimersByTimeAsync(44_999)
    expect((await result).content[0].text).toContain('ran out of its 45 s')
  })
})
