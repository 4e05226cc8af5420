import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, inject, test } from 'vitest'
import { runCommand, startServe } from '../support/command.js'
import { answer, startProxy, when } from '../support/proxy.js'
import { startRedis } from '../support/redis.js'
import { scratch } from '../support/scratch.js'
import { addPerson, Connector, signInEnv } from '../support/sign-in.js'

const sample = inject('sample')
const QUICK = { TOOLSETS: 'code', AUDIT_LOG_PATH: 'audit.log' }
const FOR_KEYS = ['--gitea-url', `${sample.url}/`, '--gitea-token', sample.token]
const init = (cwd, words) => runCommand(['init', ...words], { cwd, env: QUICK })
const forSignIn = (env) => [
  '--gitea-url',
  sample.url,
  '--public-url',
  env.PUBLIC_URL,
  '--client-id',
  env.OAUTH_CLIENT_ID,
  '--client-secret',
  env.OAUTH_CLIENT_SECRET,
]

test('for keys, the address that it prints works', async () => {
  const cwd = scratch()
  const { code, stdout } = await init(cwd, FOR_KEYS)
  expect([code, statSync(join(cwd, '.env')).mode & 0o777]).toEqual([0, 0o600])
  expect(readFileSync(join(cwd, '.env'), 'utf8')).toMatch(/^AUDIT_HMAC_KEY=[0-9a-f]{64}$/m)
  expect(stdout).toContain('0 problems')
  const { url } = await startServe({ cwd, env: QUICK })
  const [query] = /\?api_key=\w+/.exec(stdout)
  expect(await (await fetch(`${url}/mcp/tool/call${query}&name=list_repositories`)).text()).toContain('acme/backend')
})

test('for sign-in, a person can then sign in, with no bot and no key', async () => {
  const [cwd, env] = [scratch(), await signInEnv()]
  const { code, stdout } = await init(cwd, forSignIn(env))
  expect(code).toBe(0)
  expect(stdout).toContain(`claude mcp add --transport http aegis ${env.PUBLIC_URL}/mcp/me`)
  expect(stdout).not.toContain(env.OAUTH_CLIENT_SECRET)
  const server = await startServe({ cwd, env: QUICK }, ['--port', env.MCP_PORT])
  expect((await fetch(`${server.url}/health`)).status).toBe(200)
  const connector = await Connector.signedIn(server, await addPerson('acme/story'))
  expect((await connector.call('list_repositories', {})).text).toContain('acme/story')
})

test('an existing file keeps its lines and its secrets, and is backed up', async () => {
  const before = `# Mine\r\nDENIED_PATHS=*.sql\r\nAUDIT_HMAC_KEY="${'h'.repeat(20)}"\r\nGITEA_TOKEN=\r\n`
  const cwd = scratch({ '.env': before })
  await init(cwd, FOR_KEYS)
  const after = readFileSync(join(cwd, '.env'), 'utf8')
  expect(after.startsWith(before.replace('TOKEN=', `TOKEN=${sample.token}`))).toBe(true)
  const backups = () => readdirSync(cwd).filter((name) => name.startsWith('.env.backup'))
  expect(readFileSync(join(cwd, backups()[0]), 'utf8')).toBe(before)
  expect((await init(cwd, [])).code).toBe(0)
  expect([readFileSync(join(cwd, '.env'), 'utf8'), backups().length]).toEqual([after, 1])
})

test.each([
  [[], 'Give --gitea-url'],
  [['--gitea-url', 'git.example.org'], '--gitea-url: It must be an address'],
  [['--gitea-url', 'http://127.0.0.1:1'], 'could not be reached'],
  [['--gitea-url', sample.url, '--gitea-token', 'f'.repeat(40)], 'Gitea rejected'],
  [['--gitea-url', sample.url, '--public-url', 'http://mcp.example.org'], 'Sign-in needs https://'],
  [['--gitea-url', sample.url], /Redirect URI +http:\/\/127.0.0.1:8080\/oauth\/callback.*Give --client-id/s],
])('%j says what is wrong, and writes nothing', async (words, message) => {
  const cwd = scratch()
  const { code, stdout, stderr } = await init(cwd, words)
  expect([code, readdirSync(cwd)]).toEqual([1, []])
  expect(stdout + stderr).toMatch(message)
})

describe('doctor, with sign-in', () => {
  const doctor = async (changes, options) =>
    (await runCommand(['doctor'], { env: { ...QUICK, ...(await signInEnv(options)), ...changes } })).stdout

  test.each([
    [{ OAUTH_CLIENT_SECRET: 'wrong' }, 'Gitea rejects OAUTH_CLIENT_ID or OAUTH_CLIENT_SECRET'],
    [{ OAUTH_CLIENT_SECRET: '' }, 'OAUTH_CLIENT_SECRET is not set'],
    [{ OAUTH_STORE_KEY: 'short' }, 'OAUTH_STORE_KEY must have 32 characters'],
    [{ PUBLIC_URL: '' }, 'PUBLIC_URL is not set'],
    [{ PUBLIC_URL: 'http://mcp.example.org' }, 'PUBLIC_URL must start with https://'],
    [{ MCP_API_KEYS: 'k'.repeat(32) }, 'MCP_API_KEYS needs a bot'],
    [{ OAUTH_STORE_PATH: '/dev/null/x' }, 'OAUTH_STORE_PATH'],
  ])('finds the problem with %j', async (changes, problem) => {
    expect(await doctor(changes)).toMatch(new RegExp(`^PROBLEM .*${problem}`, 'm'))
  })

  test.each([
    ['1.22.6', /PROBLEM .*1\.23 or newer/],
    ['1.26.1', /WARNING .*stolen token could push/],
  ])('judges Gitea %s', async (version, finding) => {
    const proxy = await startProxy()
    proxy.fault = when(/version$/, answer(200, { version }))
    expect(await doctor({}, { giteaUrl: proxy.url })).toMatch(finding)
  })

  test('warns of a Redis that keeps nothing', async (context) => {
    expect(await doctor({ REDIS_URL: (await startRedis(context)).url })).toMatch(/WARNING .*appendonly/)
  })
})
