// Two real processes and a real Redis.
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { pino } from 'pino'
import { expect, test } from 'vitest'
import { RedisLink, redisName } from '../../src/clients/redis/link.js'
import { LOCK_TTL_MS, SharedLocks } from '../../src/clients/redis/locks.js'
import { RedisRateLimiter } from '../../src/clients/redis/rate-limiter.js'
import { RollingWindow } from '../../src/core/rolling-window.js'
import { fingerprintOf } from '../../src/keys/key.js'
import { BAD_POSTS, sendBadPost } from '../support/bad-posts.js'
import { startServe } from '../support/command.js'
import { baseEnv, KEY, localEnv, mirroredEnv, OTHER_KEY, readEntries } from '../support/gateway.js'
import { hold, startProxy, whenFetching } from '../support/proxy.js'
import { startRedis } from '../support/redis.js'
import { scratch, until } from '../support/scratch.js'
import { openStream } from '../support/sse.js'

const WRONG = 'f'.repeat(64)

async function startReplicas(context, env) {
  const redis = await startRedis(context)
  const start = () => startServe({ env: { ...baseEnv(scratch()), REDIS_URL: redis.url, ...env } })
  const [a, b] = await Promise.all([start(), start()])
  return { redis, a, b }
}

const post = ({ url }, path, message) =>
  fetch(url + path, { method: 'POST', body: JSON.stringify({ jsonrpc: '2.0', id: 1, ...message }) })
const ping = async (replica, key) => (await post(replica, `/mcp?api_key=${key}`, { method: 'ping' })).status
const callOf = (name, args) => ({ method: 'tools/call', params: { name, arguments: args } })

async function statusesOf(key, ...replicas) {
  const statuses = []
  for (const replica of replicas) statuses.push(await ping(replica, key))
  return statuses
}

test('rate limits and failures add up, also when they come at once', async (context) => {
  const { a, b } = await startReplicas(context, { ...localEnv(), RATE_LIMIT_PER_MINUTE: '3' })
  expect(await statusesOf(KEY, a, b, a, b)).toEqual([200, 200, 200, 429])
  const guesses = await Promise.all(Array.from({ length: 30 }, (_, n) => ping(n % 2 ? a : b, WRONG)))
  expect(guesses.filter((status) => status === 401)).toHaveLength(5)
  expect(await statusesOf(OTHER_KEY, a, b)).toEqual([429, 429])
})

test('the rate-limit headers count across replicas, on relayed posts too', async (context) => {
  const { a, b } = await startReplicas(context, { ...localEnv(), RATE_LIMIT_PER_MINUTE: '3' })
  const stream = await openStream(a)
  const direct = await post(b, `/mcp?api_key=${KEY}`, { method: 'ping' })
  expect(direct.headers.get('x-ratelimit-remaining')).toBe('1')
  const relayed = await post(b, stream.endpoint, { method: 'ping' })
  expect(relayed.headers.get('x-ratelimit-remaining')).toBe('0')
  const over = await post(b, stream.endpoint, { method: 'ping' })
  expect(over.status).toBe(429)
  expect(over.headers.get('x-ratelimit-limit')).toBe('3')
  expect(Number(over.headers.get('retry-after'))).toBeGreaterThan(0)
})

test('a replica that loses Redis still limits a key by what it has counted itself', async (context) => {
  const { redis, a } = await startReplicas(context, { ...localEnv(), RATE_LIMIT_PER_MINUTE: '2' })
  await ping(a, KEY)
  await redis.kill()
  expect(await statusesOf(KEY, a, a)).toEqual([200, 429])
})

test('a stream on one takes posts sent to the other, and Redis sees nothing of them', async (context) => {
  const { redis, a, b } = await startReplicas(context, { ...localEnv(), RATE_LIMIT_PER_MINUTE: '100' })
  // The monitor of ioredis fails when a line comes in the same packet as its OK, so this speaks to Redis itself.
  const { port, password } = new URL(redis.url)
  const monitor = connect(Number(port), '127.0.0.1').setEncoding('utf8')
  context.onTestFinished(() => monitor.destroy())
  let received = ''
  monitor.on('error', () => {})
  monitor.on('data', (chunk) => {
    received += chunk
  })
  monitor.write(`AUTH ${JSON.stringify(decodeURIComponent(password))}\r\nMONITOR\r\n`)
  await until('the monitor to start', () => received.startsWith('+OK\r\n+OK'))

  const stream = await openStream(a)
  const read = callOf('get_file_contents', { owner: 'local', repo: 'backend', filepath: 'README.md' })
  expect((await post(b, stream.endpoint, read)).status).toBe(202)
  expect((await stream.reply(1)).result.content[0].text).toContain('exponential backoff')
  expect((await post(b, stream.endpoint, { method: 5 })).status).toBe(400)
  expect((await post(b, '/mcp/sse?sessionId=unknown', read)).status).toBe(404)
  stream.close()
  await until('the session to end', async () => (await post(b, stream.endpoint, { method: 'ping' })).status === 404)

  // Each line starts with the time and the client's address.
  const seen = received.replace(/^\+[\d.]+ \[.*?\]/gm, '')
  expect(seen).toMatch(/publish/)
  for (const secret of [KEY, stream.endpoint.split('=')[1], 'README', 'exponential', '127.0.0.1'])
    expect(seen).not.toContain(secret)
})

test("bad posts sent to the other replica are counted and audited under the stream's key", async (context) => {
  const { a, b } = await startReplicas(context, { ...localEnv(), RATE_LIMIT_PER_MINUTE: `${BAD_POSTS.length + 1}` })
  const url = b.url + (await openStream(a)).endpoint
  const statuses = []
  for (const bad of [...BAD_POSTS, BAD_POSTS[0]]) statuses.push(await sendBadPost(url, bad))
  expect(statuses).toEqual([...BAD_POSTS.map(({ status }) => status), 429])
  const entries = [a, b].flatMap(({ stdout }) => readEntries(/Audit log: +(.*)/.exec(stdout)[1]))
  expect(entries.filter(({ error_kind }) => error_kind).map(({ key }) => key)).toEqual(
    BAD_POSTS.map(() => fingerprintOf(KEY)),
  )
})

test('one replica at a time clones a repository', async (context) => {
  const [proxy, held] = [await startProxy(), hold()]
  const { redis, a, b } = await startReplicas(context, mirroredEnv(proxy.url))
  const client = redis.client()
  proxy.fault = whenFetching(/./, held.fault)
  const blame = callOf('get_blame', { owner: 'acme', repo: 'story', filepath: 'side.txt' })
  const answers = [a, b].map(async (replica) => (await post(replica, `/mcp?api_key=${KEY}`, blame)).text())
  await until(
    'the other to have tried the lock a few times',
    async () => Number(/cmdstat_set:calls=(\d+)/.exec(await client.info('commandstats'))[1]) > 5,
  )
  await until('the first to reach Gitea', () => held.waiting.length > 0)
  expect(held.waiting).toHaveLength(1)
  held.release()
  expect(await Promise.all(answers)).toEqual(Array(2).fill(expect.stringContaining('1: aside')))
})

test.for(['killed', 'stalled'])(
  'with Redis %s, each carries on alone, says so once, and rejoins',
  async (fault, context) => {
    const { redis, a, b } = await startReplicas(context, {
      ...localEnv(),
      RATE_LIMIT_PER_MINUTE: '1000',
      MAX_AUTH_FAILURES: '2',
      AUTH_BLOCK_VALID_KEYS: 'false',
    })
    const stream = await openStream(a)
    await (fault === 'killed' ? redis.kill() : redis.child.kill('SIGSTOP'))
    expect(await statusesOf(KEY, a, b, a, b)).toEqual([200, 200, 200, 200])
    expect(await statusesOf(WRONG, a, a, a, b)).toEqual([401, 401, 429, 401])
    expect((await stream.post({ id: 1, method: 'ping' })).status).toBe(202)

    await (fault === 'killed' ? redis.start() : redis.child.kill('SIGCONT'))
    await until(
      'the stream to be reachable again',
      async () => (await post(b, stream.endpoint, { id: 2, method: 'ping' })).status === 202,
    )
    await stream.reply(2)
    await until(
      'both to say so',
      async () =>
        (await statusesOf(KEY, a, b)) && [a, b].every(({ stderr }) => stderr.includes('Redis is available again')),
    )
    for (const { stderr } of [a, b]) {
      expect(stderr.match(/Redis is unavailable/g)).toHaveLength(1)
      expect(stderr, "Redis's password").not.toContain('tests')
    }
  },
)

async function linksTo(context, count) {
  const redis = await startRedis(context)
  const links = await Promise.all(
    Array.from({ length: count }, () => RedisLink.connect(redis.url, pino({ enabled: false }))),
  )
  context.onTestFinished(() => links.forEach((link) => void link.close()))
  return { redis, links }
}

test('counters on several replicas refuse what one window would', async (context) => {
  const { links } = await linksTo(context, 2)
  let round = 0
  const steps = fc.array(fc.tuple(fc.nat(1), fc.nat(3)), { maxLength: 8 })
  const agree = async (limit, blocksFullWindow, requests) => {
    const rule = { limit, blocksFullWindow, windowMs: 600_000 }
    const [one, limiters] = [new RollingWindow(rule), links.map((link) => new RedisRateLimiter(link, 'test', rule))]
    round += 1
    for (const [replica, events] of requests) {
      const { exceeded, remaining } = one.consume('', events)
      expect(await limiters[replica].consume(`${round}`, events)).toMatchObject({ exceeded, remaining })
    }
  }
  await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: 6 }), fc.boolean(), steps, agree), { numRuns: 60 })
})

/** A limiter of 3 a minute whose list in Redis already holds events of these ages. */
async function limiterWithEvents(context, agesMs, rule) {
  const { redis, links } = await linksTo(context, 1)
  await redis.client().rpush(redisName('test', 'key'), ...agesMs.map((age) => Date.now() - age))
  return new RedisRateLimiter(links[0], 'test', { limit: 3, windowMs: 60_000, ...rule })
}

test('in Redis, events older than the window no longer count', async (context) => {
  const limiter = await limiterWithEvents(context, [20_000, 70_000, 80_000])
  const { remaining, resetMs } = await limiter.consume('key', 1)
  expect(remaining).toBe(1)
  expect(resetMs).toBeLessThanOrEqual(40_000)
})

test('in Redis, a block lasts a whole window from the event that reaches the limit', async (context) => {
  const limiter = await limiterWithEvents(context, [20_000, 30_000], { blocksFullWindow: true })
  expect(await limiter.consume('key', 1)).toEqual({ exceeded: false, remaining: 0, resetMs: 60_000 })
})

test('a lock extends itself, waiting for it can be cancelled, and losing it aborts the work', async (context) => {
  const { redis, links } = await linksTo(context, 2)
  const [first, second] = links.map((link) => new SharedLocks(link, { hold: (_name, signal, work) => work(signal) }))
  const client = redis.client()
  const holding = first.hold('x', new AbortController().signal, (signal) =>
    sleep(60_000, 0, { signal }).catch(() => signal.reason.message),
  )
  const [name] = await until(
    'the lock',
    async () => (await client.keys('*aegis:lock:*')).length > 0 && client.keys('*aegis:lock:*'),
  )
  const expiresAt = await client.pexpiretime(name)
  await until('an extension', async () => (await client.pexpiretime(name)) > expiresAt)
  await expect(second.hold('x', AbortSignal.timeout(300), async () => 'ran')).rejects.toThrow()
  await client.del(name)
  expect(await holding).toBe('the lock in Redis was lost')
  expect(await second.hold('x', new AbortController().signal, async () => 'ran')).toBe('ran')
})

test('work under a lock goes on when Redis is killed', async (context) => {
  const { redis, links } = await linksTo(context, 1)
  const locks = new SharedLocks(links[0], { hold: (_name, signal, work) => work(signal) })
  const work = (signal) => redis.kill().then(() => sleep(LOCK_TTL_MS / 2, 'finished', { signal }))
  expect(await locks.hold('x', new AbortController().signal, work)).toBe('finished')
})
