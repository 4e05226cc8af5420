import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pino } from 'pino'
import { inject, onTestFinished } from 'vitest'
import { startServer } from '../../src/cli/server.js'
import { loadSettings, refuseProblems } from '../../src/core/settings/load.js'
import { scratch } from './scratch.js'

export const KEY = randomBytes(32).toString('hex')
export const OTHER_KEY = randomBytes(32).toString('hex')

export const mirroredEnv = (url = inject('sample').url) => ({ GITEA_URL: url, GITEA_TOKEN: inject('sample').token })
/** Without mirrors, so that every read reaches Gitea's API. */
export const giteaEnv = (url) => ({ ...mirroredEnv(url), CACHE_MAX_BYTES: '0' })
export const localEnv = () => ({ PROJECT_ROOT: inject('sample').localRoot })

export const readEntries = (path) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))

export const baseEnv = (home) => ({
  MCP_HOST: '127.0.0.1',
  MCP_PORT: '0',
  MCP_API_KEYS: `${KEY},${OTHER_KEY}`,
  AUDIT_LOG_PATH: join(home, 'audit.log'),
  RATE_LIMIT_PER_MINUTE: '0',
  // Nothing listens there, and no test may reach the real one.
  GITHUB_API_URL: 'http://127.0.0.1:1',
})

/** The first two text blocks of a result, by name. */
export const readResult = (result) => ({
  ...result,
  text: result.content[0].text,
  remarks: result.content[1]?.text ?? '',
})

/** The real gateway in this process, on a free port. The caller stops it. */
export async function startGateway(env) {
  const home = scratch()
  const sources = { flags: {}, env: { ...baseEnv(home), ...env }, envFile: undefined, workingFolder: home, home }
  const { settings, problems } = loadSettings(sources)
  refuseProblems(problems)
  const logs = []
  const server = await startServer(settings, pino({ level: 'debug' }, { write: (line) => logs.push(line) }))
  const auditPath = server.app.audit.path

  const post = (path, body, { key = KEY, headers, ...options } = {}) =>
    fetch(server.url + path, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }), ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
      ...options,
    })
  const rpc = async (method, params, options) =>
    (await post('/mcp', { jsonrpc: '2.0', id: 1, method, params }, options)).json()
  let stopped
  return {
    ...server,
    stop: () => (stopped ??= server.stop()),
    home,
    logs,
    post,
    rpc,
    auditPath,
    entries: () => readEntries(auditPath),
    call: async (name, args, options) =>
      readResult((await rpc('tools/call', { name, arguments: args }, options)).result),
    rest: async (name, args, options) =>
      readResult(await (await post('/mcp/tool/call', { name, arguments: args }, options)).json()),
  }
}

/** Likewise, for one test. */
export async function useGateway(env) {
  const gateway = await startGateway(env)
  onTestFinished(() => gateway.stop())
  return gateway
}

const NEXT_CALL = /\n\[Showing [^\n]*?\. Next: (\w+)\((\{.*\})\)\]$/

/** Follows the calls that a cut result names. Gives every result, and their pieces joined. */
export async function followPieces(call, name, args) {
  const results = []
  let joined = ''
  for (let next = [name, args]; next; ) {
    const result = await call(...next)
    if (result.isError) throw new Error(result.text)
    const [closing = '', tool, json] = NEXT_CALL.exec(result.text) ?? []
    joined += result.text.slice(result.text.indexOf('\n\n') + 2, result.text.length - closing.length)
    results.push(result)
    next = tool && [tool, JSON.parse(json)]
  }
  return { results, joined }
}
