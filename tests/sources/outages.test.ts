import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, inject, test } from 'vitest'
import { giteaEnv, mirroredEnv, useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { forThisTest, serveOnLoopback } from '../support/loopback.js'
import { answer, GITEA_NOT_FOUND, hold, startProxy, when } from '../support/proxy.js'
import { LFS_TEXT, lfsPointer } from '../support/sample-files.js'
import { scratch, until } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const admin = giteaAdmin(inject('sample'))
const backend = { owner: 'acme', repo: 'backend' }
const readme = { ...backend, filepath: 'README.md' }
const PLAIN_404 = answer(404, '404 page not found\n', { 'content-type': 'text/plain' })

async function throughProxy(env, base = giteaEnv) {
  const proxy = await startProxy()
  return { proxy, gateway: await useGateway({ ...base(proxy.url), ACCESS_TTL_SECONDS: '0', ...env }) }
}

describe('a proxy that answers for a Gitea that is down', () => {
  test.each([
    ['a plain 404', PLAIN_404],
    ['a 404 page', answer(404, '<html>Not found</html>', { 'content-type': 'text/html' })],
    ['a 404 in JSON', answer(404, { message: 'no Route matched with those values' })],
    ['a plain 401', answer(401, '401 Unauthorized', { 'www-authenticate': 'Basic realm="proxy"' })],
    ['a 403 in JSON', answer(403, { message: 'Your IP address is not allowed' })],
    ['a 400', answer(400, 'Bad Request')],
    ['a page that asks for a password', answer(401, '<html>', { 'content-type': 'text/html' })],
  ])('%s is an outage, and costs no mirror, then or at a start', async (_name, fault) => {
    const CACHE_DIR = scratch()
    const { proxy, gateway } = await throughProxy({ CACHE_DIR }, mirroredEnv)
    await gateway.call('get_blame', readme)
    proxy.fault = fault
    for (const tool of ['get_file_contents', 'list_issues', 'list_repositories'])
      expect((await gateway.call(tool, readme)).text).toMatch(/^Error: .*Gitea may be down/)
    expect(gateway.entries().at(-1).error_kind).toBe('external_service')
    await gateway.app.mirrors.settled()
    await gateway.stop()

    const restarted = await useGateway({ ...mirroredEnv(proxy.url), CACHE_DIR })
    await restarted.app.mirrors.settled()
    expect(readdirSync(join(CACHE_DIR, 'mirrors'))).toHaveLength(1)
  })

  test('a Gitea that is back by the next request answers the call', async () => {
    const { proxy, gateway } = await throughProxy()
    let left = 1
    proxy.fault = when(/backend$/, (request, response, pass) => (left-- > 0 ? PLAIN_404(request, response) : pass()))
    expect((await gateway.call('get_file_contents', readme)).isError).toBe(false)
  })
})

test.each([
  ['get_file_tree', /backend$/],
  ['list_releases', /releases/],
  ['get_wiki_page', /wiki/],
  ['list_commits', /commits/],
])('%s does not take a route that a proxy blocks for nothing there', async (tool, route) => {
  const { proxy, gateway } = await throughProxy()
  proxy.fault = when(route, PLAIN_404)
  expect((await gateway.call(tool, backend)).text).toMatch(/^Error: .*HTTP 404 that is not Gitea's own/)
})

test("a proxy's 404 in JSON is no absence, even while the version is served", async () => {
  const CACHE_DIR = scratch()
  const { proxy, gateway } = await throughProxy({ CACHE_DIR }, mirroredEnv)
  await gateway.call('get_blame', readme)
  proxy.fault = when(/^(?!.*\/version)/, answer(404, { message: 'no Route matched with those values' }))
  expect((await gateway.call('get_file_contents', readme)).text).toContain("not Gitea's own")
  await gateway.app.mirrors.settled()
  expect(readdirSync(join(CACHE_DIR, 'mirrors'))).toHaveLength(1)
})

test('a version that has the routes for Actions is not told to upgrade', async () => {
  const { proxy, gateway } = await throughProxy()
  proxy.fault = (request, response, pass) =>
    when(/\/version$/, answer(200, { version: '1.26.3' }))(request, response, () =>
      when(/\/actions\//, PLAIN_404)(request, response, pass),
    )
  expect((await gateway.call('list_workflow_runs', backend)).text).toContain("not Gitea's own")
})

test('search gives no empty list when the issues could not be searched', async () => {
  const { proxy, gateway } = await throughProxy({ ALLOWED_REPOS: 'acme/frontend' }, mirroredEnv)
  proxy.fault = when(/\/issues/, answer(503))
  expect((await gateway.call('search', { query: 'quokka' })).text).toMatch(/^Error: .*issues could not be searched/)
})

test('slow issues leave room for files, however many calls wait for them', async () => {
  const { proxy, gateway } = await throughProxy({ ALLOWED_REPOS: 'acme/{backend,frontend,vault,story}' })
  const held = hold()
  proxy.fault = when(/\/issues/, held.fault)
  const waiting = Array.from({ length: 3 }, () => gateway.call('list_issues'))
  await until('the requests for issues', () => held.waiting.length >= 4)
  expect((await gateway.call('get_file_contents', readme)).isError).toBe(false)
  expect(held.waiting).toHaveLength(4)
  held.release()
  await Promise.all(waiting)
})

test('a proxy that refuses encoded slashes does not stop a read', async () => {
  const { proxy, gateway } = await throughProxy()
  proxy.fault = when(/%2F/, PLAIN_404)
  expect((await gateway.call('get_file_contents', { ...backend, filepath: 'src/billing/retry.py' })).isError).toBe(
    false,
  )
})

test('git over HTTP that fails is not said to be off', async () => {
  const { proxy, gateway } = await throughProxy({}, mirroredEnv)
  proxy.fault = when(/\.git\//, answer(502))
  expect((await gateway.call('list_commits', backend)).remarks).toContain('git over HTTP is failing')
})

describe('an account that Gitea blocks', () => {
  test.each([
    ['You must change your password. Change it at: https://git.example.org/', 'must change its password'],
    ['This account is not activated.', 'is not activated'],
    ['This account is prohibited from signing in, please contact your site administrator.', 'may not sign in'],
  ])('"%s" is explained', async (message, explanation) => {
    const { proxy, gateway } = await throughProxy()
    proxy.fault = answer(403, { message })
    expect((await gateway.call('get_file_contents', readme)).text).toContain(explanation)
  })

  test('a missing second factor is named, and costs no mirror', async () => {
    const CACHE_DIR = scratch()
    const { proxy, gateway } = await throughProxy({ CACHE_DIR }, mirroredEnv)
    await gateway.call('get_blame', readme)
    // Gitea then hides every repository by name, but still lists it and serves it by id.
    proxy.fault = when(/\/repos\/(?!issues\/)[^/?]+\/[^/]+/, answer(404, GITEA_NOT_FOUND))
    expect((await gateway.call('get_file_contents', readme)).text).toContain('requires two-factor authentication')
    expect((await gateway.call('list_issues', { owner: 'acme', state: 'all' })).text).toContain('requires two-factor')
    await gateway.app.mirrors.settled()
    expect(readdirSync(join(CACHE_DIR, 'mirrors'))).toHaveLength(1)
  })
})

describe('a file in LFS that Gitea serves from an object store', () => {
  const data = { ...backend, filepath: 'assets/data.csv' }

  async function withStore(env, reply = { body: LFS_TEXT }) {
    const store = await forThisTest(serveOnLoopback(() => reply))
    const { proxy, gateway } = await throughProxy(env(new URL(store.url).host))
    proxy.fault = when(/\/media\//, answer(303, '', { location: `${store.url}/lfs/object?signature=signed` }))
    return { store, gateway }
  }

  test('comes from a listed host, without the token, and its address is not logged', async () => {
    const { store, gateway } = await withStore((host) => ({ GITEA_STORAGE_HOSTS: host }))
    expect((await gateway.call('get_file_contents', data)).text).toContain(LFS_TEXT)
    expect(store.requests).toHaveLength(1)
    expect(store.requests[0].headers.authorization).toBeUndefined()
    expect(JSON.stringify([gateway.entries(), gateway.logs])).not.toContain('signed')
  })

  test('is its pointer and the reason where the host is not listed', async () => {
    const { store, gateway } = await withStore(() => ({}))
    const { text, remarks } = await gateway.call('get_file_contents', data)
    expect(text).toContain(lfsPointer(LFS_TEXT))
    expect(remarks).toContain(`redirects the download to ${new URL(store.url).host}`)
    expect(remarks).toContain('GITEA_STORAGE_HOSTS')
    expect(store.connections).toEqual([])
  })

  test.each([
    [{ body: 'something else' }, 'has another checksum'],
    [{ status: 403 }, 'did not send the file (HTTP 403)'],
    [{ status: 302, headers: { location: '/elsewhere' } }, 'did not send the file (HTTP 302)'],
  ])('is its pointer where the store answers %j', async (reply, reason) => {
    const { gateway } = await withStore((host) => ({ GITEA_STORAGE_HOSTS: host }), reply)
    expect((await gateway.call('get_file_contents', data)).remarks).toContain(reason)
  })

  test('is read in pieces from there too, when it is over the size limit', async () => {
    const { gateway } = await withStore((host) => ({ GITEA_STORAGE_HOSTS: host, MAX_FILE_SIZE_BYTES: '10' }))
    const repo_url = `${inject('sample').url}/acme/backend`
    expect((await gateway.call('read_file', { repo_url, path: data.filepath })).text).toBe(LFS_TEXT)
  })

  test('does not fail its commit', async () => {
    const { gateway } = await withStore(() => ({}))
    const { text } = await gateway.call('get_commit', { ...backend, ref: 'main', path: 'assets' })
    expect(text).toMatch(
      /\+\+\+ b\/assets\/data.csv\n\[This is the Git LFS pointer.*GITEA_STORAGE_HOSTS.*\n@@.*\n\+version/,
    )
  })
})

test('with one side of an LFS file missing, the pointers are compared', async () => {
  const tree = oneCommit({ 'data.csv': lfsPointer(LFS_TEXT) })
  tree.commit('Change', { 'data.csv': lfsPointer('never uploaded\n') })
  const { name } = await admin.addScratchRepository({ tree, lfs: [LFS_TEXT] })
  const { text } = await (await useGateway(giteaEnv())).call('get_commit', { ...name, ref: 'main' })
  expect(text).toMatch(/\n-oid sha256:/)
  expect(text).not.toContain('sample row')
})

test('one file that cannot be read does not fail a diff, but many are an outage', async () => {
  const tree = oneCommit(Object.fromEntries([...'abcde'].map((name) => [name, `text of ${name}\n`])))
  const { name } = await admin.addScratchRepository({ tree })
  const { proxy, gateway } = await throughProxy()
  proxy.fault = when(/blobs/, answer(500))
  expect((await gateway.call('get_commit', { ...name, ref: 'main' })).text).toMatch(
    /^Error: Gitea failed with HTTP 500/,
  )

  proxy.fault = when(new RegExp(`blobs/${tree.git('rev-parse', 'HEAD:b')}`), answer(500))
  const { text, remarks } = await gateway.call('get_commit', { ...name, ref: 'main' })
  expect(text).toContain('+++ b/b\n[Not shown: it could not be read. Gitea failed with HTTP 500.')
  expect(text).toContain('+text of c')
  expect(remarks).toContain('A file could not be read')
})

test('when a call fails, the requests that it still has under way are dropped', async () => {
  const { proxy, gateway } = await throughProxy()
  const held = hold()
  const failOnceHeld = async (request, response) => {
    await until('the other request', () => held.waiting.length > 0)
    answer(401)(request, response)
  }
  proxy.fault = (request, response, pass) =>
    when(/signing-key\.pub/, held.fault)(request, response, () =>
      when(/signing-key\.gpg/, failOnceHeld)(request, response, pass),
    )
  expect((await gateway.call('get_repository_info', backend)).isError).toBe(true)
  await until('the request to be dropped', () => held.dropped === 1, 10)

  proxy.fault = (request, response, pass) =>
    when(/\/status/, held.fault)(request, response, () =>
      /verification=true/.test(request.url)
        ? until('the checks', () => held.waiting.length > 1).then(() => answer(401)(request, response))
        : pass(),
    )
  expect((await gateway.call('get_commit', { ...backend, ref: 'main' })).isError).toBe(true)
  await until('the request to be dropped', () => held.dropped === 2, 10)
})
