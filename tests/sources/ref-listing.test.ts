// A lease lists only the refs that a call needs.
import { expect, inject, test } from 'vitest'
import { lsRefsRequest, parseLsRefs } from '../../src/clients/git-protocol.js'
import { GiteaClient } from '../../src/clients/gitea.js'
import { startCall } from '../../src/core/call.js'
import { botIdentity } from '../../src/core/identity.js'
import { GiteaHost } from '../../src/sources/gitea/gitea-host.js'
import { fullNamesOf } from '../../src/sources/refs.js'
import { mirroredEnv, useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { answer, startProxy } from '../support/proxy.js'
import { oneCommit } from '../support/work-tree.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)

async function served({ format = 'sha1', env } = {}) {
  const tree = oneCommit({ 'a.txt': 'on main\n' }, { format })
  tree.git('tag', '-a', '-m', 'One', 'v1')
  tree.git('switch', '--quiet', '-c', 'work/x')
  tree.commit('Work', { 'a.txt': 'on work\n' })
  const repository = await admin.addScratchRepository({ tree, object_format_name: format })
  const proxy = await startProxy()
  const gateway = await useGateway({ ...mirroredEnv(proxy.url), ...env })
  const call = async (tool, ref) => (await gateway.call(tool, { ...repository.name, filepath: 'a.txt', ref })).text
  const asked = () =>
    gateway
      .entries()
      .at(-1)
      .gitea_requests?.filter((request) => request.includes('.git/')) ?? []
  return { ...repository, tree, proxy, gateway, call, asked, read: (ref) => call('get_file_contents', ref) }
}

test('a lease holds the default branch and the refs that were asked for', async () => {
  const { name, tree } = await served()
  const client = new GiteaClient(sample, { timeoutMs: 30_000, retries: false })
  const lease = (refs) =>
    new GiteaHost(client).lease(name, startCall(botIdentity(sample), new AbortController().signal), refs)
  expect([...(await lease([])).refs.keys()]).toEqual(['HEAD', 'refs/heads/main'])
  expect((await lease(fullNamesOf(['v1']))).refs.get('refs/tags/v1')).toEqual({ id: tree.git('rev-parse', 'main') })
  expect((await lease(undefined)).refs.size).toBe(4)
  await client.close()
})

test('calls for several refs end up sharing one lease', async () => {
  const { read, asked } = await served({ env: { ACCESS_TTL_SECONDS: '600' } })
  for (const ref of [undefined, 'v1', 'work/x']) await read(ref)
  for (const ref of [undefined, 'v1', 'work/x']) {
    expect(await read(ref)).toContain(ref === 'work/x' ? 'on work' : 'on main')
    expect(asked()).toEqual([])
  }
})

test('a mirror fetches a commit that is asked for by its id, on a branch that no lease has listed', async () => {
  const { call, tree, fullName, gateway } = await served({ env: { ACCESS_TTL_SECONDS: '600' } })
  await call('get_blame')
  await gateway.app.mirrors.settled()
  const commit = tree.commit('More', { 'a.txt': 'pushed later\n' })
  await admin.push(fullName, tree)
  expect(await call('get_blame', commit)).toContain('pushed later')
})

test('a SHA-256 repository needs the advertisement only once', async ({ skip }) => {
  const { read, asked, fullName } = await served({ format: 'sha256', env: { ACCESS_TTL_SECONDS: '0' } }).catch(
    (error) =>
      /invalid object format/.test(error.message) ? skip('Gitea needs git 2.42 for SHA-256') : Promise.reject(error),
  )
  expect(await read()).toContain('on main')
  expect(await read('work/x')).toContain('on work')
  expect(asked()).toEqual([`POST /${fullName}.git/git-upload-pack`])
})

test.each([
  [
    'refuses every POST',
    (request, response, pass) => (request.method === 'POST' ? answer(403)(request, response) : pass()),
  ],
  ['drops the header for protocol 2', (request, _response, pass) => delete request.headers['git-protocol'] && pass()],
])('behind a proxy that %s, the advertisement serves', async (_what, fault) => {
  const { read, proxy, asked } = await served()
  proxy.fault = fault
  expect(await read('work/x')).toContain('on work')
  expect(asked().at(-1)).toContain('info/refs')
})

test('a name cannot add to the request', () => {
  expect(fullNamesOf(['a\n0000', 'a b', 'x'.repeat(70_000)])).toEqual([])
  expect(lsRefsRequest(['refs/heads/é'], 'sha1').toString()).toContain('001dref-prefix refs/heads/é\n0000')
})

test.each(['', `0032${'a'.repeat(40)} HEAD\n`, '000dERR nope\n0000'])('%j is not a list of refs', (reply) => {
  expect(parseLsRefs(Buffer.from(reply))).toBeUndefined()
})
