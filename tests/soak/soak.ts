// Mixed calls on two replicas while everything around them fails in turn. `npm run soak`; SOAK_SECONDS shortens it.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, inject, test } from 'vitest'
import { descendants, megabytes } from '../../scripts/gateway-process.js'
import { fingerprintOf } from '../../src/keys/key.js'
import { runCommand, startServe } from '../support/command.js'
import { baseEnv, KEY, mirroredEnv, OTHER_KEY, readEntries, readResult } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { startProxy } from '../support/proxy.js'
import { startRedis } from '../support/redis.js'
import { scratch, until } from '../support/scratch.js'
import { addPerson, signInEnv } from '../support/sign-in.js'
import { oneCommit } from '../support/work-tree.js'
import { faultsFor } from './faults.js'
import { comeAndGo } from './people.js'

const SECONDS = Number(process.env.SOAK_SECONDS ?? 600)
const CALLERS = 6
const BUDGET_MS = 45_000
const sample = inject('sample')
const [backend, story] = ['backend', 'story'].map((repo) => ({ owner: 'acme', repo }))

const CALLS = [
  ['list_repositories', {}],
  ['get_file_tree', { ...backend, recursive: true }],
  ['get_file_contents', { ...backend, filepath: 'src/billing/rates.py', start_line: 900 }],
  ['get_file_contents', { owner: 'acme', repo: 'vault', filepath: 'deploy.md' }],
  ['list_commits', { ...story, ref: 'long' }],
  ['get_commit', { ...story, ref: sample.story.edit }],
  ['compare_refs', { ...story, base: 'v1.9', head: 'side' }],
  ['get_blame', { ...story, filepath: 'poem.txt' }],
  ['search_code', { ...story, query: 'verse 1' }],
  ['search_code', { owner: 'acme', query: 'retry_?invoice', regex: true }],
  ['get_issue', { owner: 'acme', repo: 'vault', number: 1 }],
]

/** An error may blame what is down, and a search may say that it is partial. Nothing else may differ. */
const OWNS_UP =
  /^Error: (Gitea (could not be reached|did not answer|failed)|git could not|The work was interrupted|The index|.*There is no mirror)|\nNot searched: acme\//

const keyFor = (name, args) => `${name} ${JSON.stringify(Object.entries(args).sort())}`
const message = (name, args) =>
  JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name, arguments: args } })

async function call({ url }, name, args, { key = KEY, signal = AbortSignal.timeout(BUDGET_MS), overRest } = {}) {
  const [path, body] = overRest
    ? ['/mcp/tool/call', JSON.stringify({ name, arguments: args })]
    : ['/mcp', message(name, args)]
  const reply = await (await fetch(`${url}${path}?api_key=${key}`, { method: 'POST', body, signal })).json()
  return readResult(overRest ? reply : reply.result)
}

/** Leaves in the middle of a call, and of a stream whose post went to the other replica. */
async function dropOut([first, second], [name, args]) {
  const leaving = new AbortController()
  const { body } = await fetch(`${first.url}/mcp/sse?api_key=${OTHER_KEY}`, { signal: leaving.signal })
  const [, endpoint] = /data: (.*)/.exec(Buffer.from((await body.getReader().read()).value).toString())
  await (await fetch(second.url + endpoint, { method: 'POST', body: message(name, args) })).text()
  leaving.abort()
  await call(second, name, args, { key: OTHER_KEY, signal: AbortSignal.timeout(3) }).catch(() => {})
}

const footprint = ({ child: { pid } }) => ({
  megabytes: Math.round(megabytes(pid, 'VmRSS')),
  descriptors: readdirSync(`/proc/${pid}/fd`).length,
  children: descendants(pid).length,
})

test(`${SECONDS} s of faults`, { timeout: (SECONDS + 300) * 1000 }, async (context) => {
  const [redis, proxy, home, cache] = [
    await startRedis(context, { isDurable: true }),
    await startProxy(),
    scratch(),
    join(scratch(), 'cache'),
  ]
  const admin = giteaAdmin(sample)
  const tree = oneCommit({ a: 'push 0' })
  const moving = await admin.addScratchRepository({ tree })
  const pushed = new Map([[tree.git('rev-parse', 'HEAD'), 'push 0']])
  const env = {
    ...(await signInEnv()),
    OAUTH_ACCESS_TOKEN_SECONDS: '3',
    ...baseEnv(home),
    ...mirroredEnv(sample.pidFile ? sample.url : proxy.url),
    ...{
      REDIS_URL: redis.url,
      CACHE_DIR: cache,
      AUDIT_HMAC_KEY: 'a key for the soak',
      ALLOWED_REPOS: `acme/{backend,story,vault},${moving.fullName}`,
    },
    ...{ ACCESS_TTL_SECONDS: '1', REQUEST_TIMEOUT_SECONDS: '2', RATE_LIMIT_PER_MINUTE: '1000000' },
  }
  const replicas = [await startServe({ env }, ['--port', new URL(env.PUBLIC_URL).port]), await startServe({ env })]
  const [answered, wrong, counts, footprints] = [new Map(), [], { right: 0, ownedUp: 0, faults: 0, slowestMs: 0 }, []]

  async function ask(replica, name, args, options) {
    const start = performance.now()
    const result = await call(replica, name, args, options)
    counts.slowestMs = Math.max(counts.slowestMs, Math.round(performance.now() - start))
    answered.set(keyFor(name, args), (answered.get(keyFor(name, args)) ?? 0) + 1)
    return result
  }
  const expected = []
  for (const [name, args] of CALLS)
    expected.push(
      (
        await until(name, () =>
          ask(replicas[0], name, args).then((result) => !result.isError && !OWNS_UP.test(result.text) && result),
        )
      ).text,
    )

  // The first fault stops Gitea, so the accounts must exist by then.
  const accounts = [
    { user: await addPerson('acme/story'), open: 'acme/story', closed: 'acme/backend' },
    { user: await addPerson('acme/backend'), open: 'acme/backend', closed: 'acme/story' },
  ]

  let running = true
  const judge = (isRight, { text }, name) => {
    if (isRight) counts.right += 1
    else if (OWNS_UP.test(text)) counts.ownedUp += 1
    else wrong.push(`${name}: ${text.slice(0, 300)}`)
  }
  async function caller(_, offset) {
    for (let turn = offset * 7; running; turn += 1) {
      const [index, replica] = [turn % CALLS.length, replicas[(turn >> 1) % 2]]
      const result = await ask(replica, ...CALLS[index], { overRest: index === 0 })
      judge(result.text === expected[index], result, CALLS[index][0])
      const file = await ask(replica, 'get_file_contents', { ...moving.name, filepath: 'a' })
      judge(file.text.endsWith(`\n\n${pushed.get(file.remarks.slice(8))}`), file, 'a moving file')
      if (offset === 0) await dropOut(turn % 2 ? replicas : replicas.toReversed(), CALLS[index])
      await sleep(20)
    }
  }
  const visits = { signIns: 0, reads: 0, unavailable: 0 }
  const people = accounts.map((account) => comeAndGo({ ...account, replicas, visits, judge, isRunning: () => running }))
  const callers = Promise.all([...people, ...Array.from({ length: CALLERS }, caller)])
  callers.catch(() => {})
  const faults = Object.values(faultsFor({ sample, proxy, redis, replicas, cache, auditLog: env.AUDIT_LOG_PATH }))
  for (
    const end = performance.now() + SECONDS * 1000;
    performance.now() < end || counts.faults < 2 * faults.length;
    counts.faults += 1
  ) {
    await faults[counts.faults % faults.length]()
    const content = `push ${counts.faults + 1}`
    pushed.set(tree.commit(content, { a: content }), content)
    await admin.push(moving.fullName, tree)
    await sleep(1000)
    footprints.push(replicas.map(footprint))
  }
  running = false
  await callers

  for (const replica of replicas) {
    for (const [index, entry] of CALLS.entries())
      await until(`${entry[0]} to recover`, async () => (await ask(replica, ...entry)).text === expected[index], 90)
    replica.child.kill()
    expect([(await replica.exited).code, replica.stderr.match(/.*unexpectedly.*/g)]).toEqual([0, null])
  }
  const logs = readdirSync(home)
    .filter((name) => name.startsWith('audit.log'))
    .map((name) => join(home, name))
  const logged = new Map()
  for (const { tool, result, key, arguments: args } of logs.flatMap(readEntries)) {
    if (tool && result !== 'pending' && key === fingerprintOf(KEY))
      logged.set(keyFor(tool, args), (logged.get(keyFor(tool, args)) ?? 0) + 1)
  }
  const peaks = (part) =>
    Object.fromEntries(
      ['megabytes', 'descriptors', 'children'].map((name) => [
        name,
        Math.max(...part.flat().map((each) => each[name])),
      ]),
    )
  const [early, late] = [
    peaks(footprints.slice(0, footprints.length / 2)),
    peaks(footprints.slice(footprints.length / 2)),
  ]
  console.log(
    JSON.stringify({
      ...counts,
      ...visits,
      wrong: wrong.length,
      logFiles: logs.length,
      firstHalf: early,
      secondHalf: late,
    }),
  )

  expect([...new Set(wrong)]).toEqual([])
  expect(counts.right).toBeGreaterThan(counts.ownedUp)
  expect(visits.signIns).toBeGreaterThan(people.length)
  expect(logged).toEqual(answered)
  expect(await runCommand(['audit', 'verify', ...logs], { env })).toMatchObject({ code: 0 })
  expect(late.megabytes).toBeLessThan(early.megabytes * 1.25 + 30)
  expect(late.descriptors).toBeLessThan(early.descriptors + 30)
  expect(late.children).toBeLessThan(early.children + 10)
})
