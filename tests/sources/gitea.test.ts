import { describe, expect, inject, test } from 'vitest'
import { giteaEnv, useGateway } from '../support/gateway.js'
import { BOT, createToken, giteaAdmin } from '../support/gitea-admin.js'
import { answer, GIT_OVER_HTTP_OFF, hold, startProxy, when } from '../support/proxy.js'
import { until } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)
const backend = { owner: 'acme', repo: 'backend' }
const readme = { ...backend, filepath: 'README.md' }

async function throughProxy(env, options) {
  const proxy = await startProxy(options)
  const gateway = await useGateway({ ...giteaEnv(proxy.url), ...env })
  proxy.requests.length = 0
  return { proxy, gateway }
}

describe('repositories', () => {
  test('the list has every page, public ones too, and not the closed one', async () => {
    const gateway = await useGateway(giteaEnv())
    const { text } = await gateway.call('list_repositories')
    expect(text).toMatch(
      /^Found \d+ repositories:\n\n1\. acme\/backend - Billing API \[Python\] ★ 1\n2\. acme\/empty ★ 0\n/,
    )
    expect(text.match(/acme\/service-/g)).toHaveLength(55)
    expect(text).toContain('strangers/public-notes')
    expect(text).not.toContain('payroll')
    expect((await gateway.call('list_repositories', { query: 'BILLING api' })).text).toMatch(
      /^Found 1 repositories:\n\n1\. acme\/backend/,
    )
  })

  test('the description has the fixed shape, then the topics', async () => {
    const gateway = await useGateway(giteaEnv())
    expect((await gateway.call('get_repository_info', backend)).text.split('\n')).toEqual([
      'Repository: acme/backend',
      'Description: Billing API',
      'Language: Python',
      'Stars: 1',
      'Forks: 0',
      'Default branch: main',
      'Private: true',
      `URL: ${sample.url}/acme/backend`,
      'Topics: billing, invoices',
    ])
  })

  test("an archived state and the signing key's public address are shown", async () => {
    const { name, fullName } = await admin.addScratchRepository({ description: 'two\nlines' })
    await admin.api('PATCH', `/repos/${fullName}`, { archived: true })
    const { proxy, gateway } = await throughProxy()
    proxy.fault = when(/signing-key\.pub/, answer(200, 'ssh-ed25519 AAAA'))
    const { text } = await gateway.call('get_repository_info', name)
    expect(text).toContain('\nDescription: two lines\n')
    expect(text).toContain('\nArchived: true\n')
    expect(text).toMatch(new RegExp(`\nSigning key: http://127.0.0.1:\\d+/api/v1/repos/${fullName}/signing-key.pub$`))
  })

  test('a closed repository looks like a missing one', async () => {
    const gateway = await useGateway(giteaEnv())
    const [closed, missing] = await Promise.all(
      ['payroll', 'absent'].map((repo) => gateway.call('get_file_tree', { owner: 'acme', repo })),
    )
    expect(closed.text.replace('payroll', 'absent')).toBe(missing.text)
  })

  test('a renamed repository is followed, below a sub-path too', async () => {
    const { name, fullName } = await admin.addScratchRepository({ tree: oneCommit({ a: 'moved\n' }) })
    await admin.api('PATCH', `/repos/${fullName}`, { name: `${name.repo}-new` })
    const { gateway } = await throughProxy({}, { prefix: '/git' })
    expect((await gateway.call('get_file_contents', { ...name, filepath: 'a' })).text).toBe(
      `Contents of ${fullName}-new/a (ref: main):\n\nmoved\n`,
    )
  })

  test('a token without the scope is told which', async () => {
    const gateway = await useGateway({ ...giteaEnv(), GITEA_TOKEN: await createToken(sample.url, BOT, ['read:issue']) })
    expect((await gateway.call('get_file_contents', readme)).text).toContain('lacks the scope read:repository')
    expect(gateway.entries().at(-1)).toMatchObject({ event: 'access_denied', reason: expect.stringContaining('scope') })
  })

  test('with git over HTTP off, refs come from the API', async () => {
    const { proxy, gateway } = await throughProxy()
    proxy.fault = GIT_OVER_HTTP_OFF
    const commitOf = async (ref) => (await gateway.call('get_file_contents', { ...readme, ref })).remarks.split('\n')[0]
    const { first, head, feature } = sample.commits
    expect(await Promise.all([undefined, 'HEAD', 'v1.0.0', 'twin', 'feature/retry/backoff'].map(commitOf))).toEqual(
      [head, head, first, first, feature].map((commit) => `Commit: ${commit}`),
    )
    expect((await gateway.call('get_file_tree', { owner: 'acme', repo: 'empty' })).remarks).toContain('is empty')
  })
})

describe('the lease', () => {
  const LONG = { ACCESS_TTL_SECONDS: '3600' }

  test('a first read takes four requests at any depth, and a repeat none', async () => {
    const { proxy, gateway } = await throughProxy(LONG)
    const read = () => gateway.call('get_file_contents', { ...backend, filepath: 'src/billing/retry.py' })
    await Promise.all(Array.from({ length: 20 }, read))
    await read()
    expect(proxy.requests).toHaveLength(4)
    expect(
      gateway
        .entries()
        .flatMap((entry) => entry.gitea_requests ?? [])
        .sort(),
    ).toEqual(proxy.requests.sort())
  })

  test('with a term of 0 every call asks, but only for the lease, and again only to suggest a ref', async () => {
    const { proxy, gateway } = await throughProxy({ ACCESS_TTL_SECONDS: '0' })
    await gateway.call('get_file_contents', readme)
    for (const [ref, count] of [
      [undefined, 2],
      ['main', 2],
      ['nope', 4],
    ]) {
      proxy.requests.length = 0
      await gateway.call('get_file_contents', { ...readme, ref })
      expect(proxy.requests).toHaveLength(count)
    }
  })

  test('a file over the limit is never downloaded', async () => {
    const { proxy, gateway } = await throughProxy()
    expect((await gateway.call('get_file_contents', { ...backend, filepath: 'text/over-limit.log' })).isError).toBe(
      true,
    )
    expect(proxy.requests.join()).not.toMatch(/blobs|raw|media/)
  })

  test('a push and a permission taken away show once it has run out', async () => {
    const tree = oneCommit({ a: 'old\n' })
    const { name, fullName } = await admin.addScratchRepository({ tree })
    const gateway = await useGateway({ ...giteaEnv(), ACCESS_TTL_SECONDS: '0.2' })
    const read = async (ref) => (await gateway.call('get_file_contents', { ...name, filepath: 'a', ref })).text
    expect(await read()).toContain('old')
    const commit = tree.commit('Change', { a: 'new\n' })
    await admin.push(fullName, tree)
    await until('the push', async () => (await read()).includes('new'))
    await admin.revoke(fullName)
    await until('the refusal', async () => (await read()).includes('does not exist'))
    expect(await read(commit)).toContain('does not exist')
  })

  test('an unknown ref renews it before being refused', async () => {
    const tree = oneCommit({ a: 'a\n' })
    const { name, fullName } = await admin.addScratchRepository({ tree })
    const gateway = await useGateway({ ...giteaEnv(), ...LONG })
    await gateway.call('get_file_tree', name)
    tree.git('branch', 'fresh')
    await admin.push(fullName, tree)
    expect((await gateway.call('get_file_tree', { ...name, ref: 'fresh' })).isError).toBe(false)
  })

  test('nothing cached is served while Gitea is down', async () => {
    const { proxy, gateway } = await throughProxy({ ACCESS_TTL_SECONDS: '0' })
    expect((await gateway.call('get_file_contents', readme)).isError).toBe(false)
    proxy.fault = (request) => request.socket.destroy()
    expect((await gateway.call('get_file_contents', readme)).text).toMatch(/^Error: Gitea could not be reached/)
  })

  test('a commit cached for one repository is not served for another', async () => {
    const gateway = await useGateway(giteaEnv())
    const ref = sample.commits.head
    expect((await gateway.call('get_file_contents', { ...readme, ref })).isError).toBe(false)
    expect((await gateway.call('get_file_contents', { ...readme, repo: 'frontend', ref })).text).toContain(
      'is not a branch, tag or commit',
    )
  })

  test('a caller that leaves does not take a shared request with it', async () => {
    const { proxy, gateway } = await throughProxy(LONG)
    const held = hold()
    proxy.fault = held.fault
    const leaving = new AbortController()
    const first = gateway.call('get_file_contents', readme, { signal: leaving.signal }).catch(() => 'left')
    await until('the lease requests', () => held.waiting.length === 2)
    const second = gateway.call('get_file_contents', readme)
    await until('the second call', () => gateway.entries().filter(({ result }) => result === 'pending').length === 2)
    leaving.abort()
    await until('the first outcome', () => gateway.entries().some(({ result }) => result === 'error'))
    held.release()
    expect([await first, (await second).isError, held.dropped]).toEqual(['left', false, 0])
  })
})

describe('faults', () => {
  const cutShort = (_request, response) => {
    response.writeHead(200, { 'content-length': 5000 }).write('{"id": 1', () => response.destroy())
  }

  test.each([
    ['answers 500', answer(500), 'failed with HTTP 500'],
    ['answers 503', answer(503, '<html>'), 'failed with HTTP 503'],
    ['answers 429', answer(429), 'is limiting requests'],
    ['asks for a long pause', answer(429, '', { 'retry-after': '120' }), 'Try again in 120 s'],
    ['cuts a reply short', cutShort, 'the reply was cut short'],
    ['sends a sign-in page', answer(200, '<html>Sign in</html>', { 'content-type': 'text/html' }), 'a web page came'],
    ['sends other JSON', answer(200, { hello: 1 }), 'something else came'],
    ['rejects the token later on', answer(401), 'rejected GITEA_TOKEN'],
    ['never answers', () => {}, 'did not answer within 1 s'],
  ])('when Gitea %s, the error says so, is audited, and is not kept', async (_name, fault, message) => {
    const { proxy, gateway } = await throughProxy({ REQUEST_TIMEOUT_SECONDS: message.includes('within') ? '1' : '30' })
    proxy.fault = fault
    const result = await gateway.call('get_file_contents', readme)
    expect(result).toMatchObject({ isError: true, text: expect.stringContaining(message) })
    expect(gateway.entries().at(-1)).toMatchObject({ tool: 'get_file_contents', result: 'error' })
    expect(proxy.requests.length).toBeLessThanOrEqual(6)
    if (/120 s|within/.test(message)) return
    proxy.fault = undefined
    expect((await gateway.call('get_file_contents', readme)).isError).toBe(false)
  })

  test('a passing fault is retried, after the pause that Gitea asks for', async () => {
    const { proxy, gateway } = await throughProxy()
    const times = []
    proxy.fault = when(/blobs/, (request, response, pass) =>
      times.push(performance.now()) === 1 ? answer(429, '', { 'retry-after': '1' })(request, response) : pass(),
    )
    expect((await gateway.call('get_file_contents', readme)).isError).toBe(false)
    expect(times[1] - times[0]).toBeGreaterThan(900)
  })

  test('a redirect to another host is not followed', async () => {
    const elsewhere = await startProxy()
    const { proxy, gateway } = await throughProxy()
    proxy.fault = (request, response) => answer(301, '', { location: elsewhere.url + request.url })(request, response)
    expect((await gateway.call('get_file_contents', readme)).text).toContain('a redirect elsewhere')
    expect(elsewhere.requests).toEqual([])
  })

  test("content that is not the file's is never served as the file", async () => {
    const { proxy, gateway } = await throughProxy()
    proxy.fault = when(/blobs/, answer(200, { sha: '1'.repeat(40), content: btoa('other') }))
    expect((await gateway.call('get_file_contents', readme)).text).toContain("is not that file's content")
  })

  test('a blob that the API leaves out is read from raw, by commit id', async () => {
    const { proxy, gateway } = await throughProxy()
    proxy.fault = when(/blobs/, answer(200, { sha: '1'.repeat(40), content: null }))
    expect((await gateway.call('get_file_contents', { ...backend, filepath: 'names/50% plan #1?.md' })).text).toContain(
      'percent, hash',
    )
    expect(proxy.requests.at(-1)).toMatch(new RegExp(`/raw/names/.*\\?ref=${sample.commits.head}$`))
  })

  test('a list whose count a proxy dropped still comes whole', async () => {
    const { proxy, gateway } = await throughProxy()
    proxy.fault = async (request, response) => {
      const real = await fetch(sample.url + request.url, { headers: { authorization: request.headers.authorization } })
      answer(200, await real.text())(request, response)
    }
    expect((await gateway.call('list_repositories', { query: 'service-' })).text).toMatch(/^Found 55 /)
  })

  test('when one page of a list fails, the others are not sent', async () => {
    const { proxy, gateway } = await throughProxy()
    const { data } = await admin.api('GET', '/repos/search?limit=1')
    const held = hold()
    const later = when(/page=2$/, answer(401))
    proxy.fault = (request, response) =>
      /page=1$/.test(request.url)
        ? answer(200, { ok: true, data }, { 'x-total-count': 100 })(request, response)
        : later(request, response, () => held.fault(request, response))
    expect((await gateway.call('list_repositories')).isError).toBe(true)
    await until('the others to be dropped', () => held.dropped === held.waiting.length)
    expect(proxy.requests.length).toBeLessThanOrEqual(gateway.entries().at(-1).gitea_request_count)
  })

  test("nothing but GET is ever sent, except git's request for the refs", async () => {
    const { proxy, gateway } = await throughProxy()
    for (const { name } of gateway.app.gateway.listTools()) await gateway.call(name, readme)
    expect(new Set(proxy.requests.filter((request) => !request.startsWith('GET ')))).toEqual(
      new Set(['POST /acme/backend.git/git-upload-pack']),
    )
  })
})
