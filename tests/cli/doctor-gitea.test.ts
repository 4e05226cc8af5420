import { randomUUID } from 'node:crypto'
import { expect, inject, test } from 'vitest'
import { checkGitea } from '../../src/cli/doctor/gitea.js'
import { loadSettings } from '../../src/core/settings/load.js'
import { baseEnv, giteaEnv, useGateway } from '../support/gateway.js'
import { createToken, giteaAdmin, PASSWORD } from '../support/gitea-admin.js'
import { answer, GITEA_NOT_FOUND, startProxy, when } from '../support/proxy.js'
import { scratch } from '../support/scratch.js'

const sample = inject('sample')

/** What `doctor` finds about Gitea, a line each. */
async function findings(env) {
  const home = scratch()
  const { settings } = loadSettings({ flags: {}, env: { ...baseEnv(home), ...env }, workingFolder: home, home })
  return (await checkGitea(settings.gitea, settings)).map(({ level, text }) => `${level}: ${text}\n`).join('')
}

const behind = async (fault) => giteaEnv(Object.assign(await startProxy(), { fault }).url)

test.each([
  ['1.25.4', /^warning: Gitea 1\.25\.4 answers.*limited before 1\.26/],
  ['1.26.1', /^warning: Gitea 1\.26\.1 answers.*which step/],
  ['1.26.2', /^ok: Gitea 1\.26\.2 answers/],
  ['11.0.1+gitea-1.22.0', /^ok: Forgejo 11\.0\.1\+gitea-1\.22\.0 answers(?!.*upgrade)/],
])('version %s is judged', async (version, expected) => {
  expect(await findings(await behind(when(/\/version$/, answer(200, { version }))))).toMatch(expected)
})

test("a Forgejo that has a number like Gitea's is known by its own route", async () => {
  const env = await behind(when(/^\/api\/(forgejo\/)?v1\/version$/, answer(200, { version: '1.21.11+2' })))
  expect(await findings(env)).toMatch(/^ok: Forgejo 1\.21/)
})

test('a Gitea of the same age is not taken for one', async () => {
  const env = await behind(when(/^\/api\/v1\/version$/, answer(200, { version: '1.21.11' })))
  expect(await findings(env)).toMatch(/^warning: Gitea 1\.21/)
})

test('scopes that a server does not name are unknown', async () => {
  const refusal = answer(403, { message: 'token does not have at least one of required scope(s): [read:admin]' })
  const found = await findings(await behind(when(/\/(admin|notifications)\//, refusal)))
  expect(found).toContain('warning: Its scopes are unknown')
  expect(found).not.toContain('can only read')
})

test.each([
  [undefined, /\d+ public repositor\w+ would be served.* set ALLOWED_REPOS/],
  [
    'acme/backend,strangers/public-notes',
    /leave 2\nok: 1 public repository would be served, such as strangers\/public-notes\n/,
  ],
  ['acme/backend', /leave 1\n(?!.*public)/],
  ['nobody/*', /warning: .*leave 0/],
])('with ALLOWED_REPOS %s, the repositories that would be served are counted', async (ALLOWED_REPOS, expected) => {
  expect(await findings({ ...giteaEnv(), ALLOWED_REPOS })).toMatch(expected)
})

test('git over HTTP that a proxy blocks is not said to be off', async () => {
  expect(await findings(await behind(when(/\.git\//, answer(404))))).toContain('warning: Git over HTTP fails')
})

test.each([
  [{ must_change_password: true }, 'must change its password'],
  [{ active: false }, 'deactivated'],
  [{ prohibit_login: true }, 'may not sign in'],
])('a bot with %j is told the cause, at the start and by doctor', async (change, cause) => {
  const { api } = giteaAdmin(sample)
  const username = `bot-${randomUUID().slice(0, 8)}`
  const account = { username, email: `${username}@example.org`, password: PASSWORD, must_change_password: false }
  await api('POST', '/admin/users', account)
  const env = { ...giteaEnv(), GITEA_TOKEN: await createToken(sample.url, username, ['read:repository', 'read:issue']) }
  await api('PATCH', `/admin/users/${username}`, { login_name: username, source_id: 0, ...change })
  await expect(useGateway(env)).rejects.toThrow(cause)
  expect(await findings(env)).toMatch(new RegExp(`^problem: .*${cause}(?!.*Make a new one)`))
})

test('a bot whose listed repositories are all 404 is told of the second factor', async () => {
  const listed = answer(200, { ok: true, data: [{ full_name: 'acme/backend', permissions: { pull: true } }] })
  const env = await behind(
    when(/\/repos\//, (request, response) =>
      (request.url.includes('/search') ? listed : answer(404, GITEA_NOT_FOUND))(request, response),
    ),
  )
  await expect(useGateway(env)).rejects.toThrow('two-factor authentication')
  expect(await findings(env)).toMatch(/^problem: .*two-factor authentication/)
})
