import { expect, inject, test } from 'vitest'
import { giteaEnv, useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { oneCommit } from '../support/work-tree.js'

const admin = giteaAdmin(inject('sample'))
const start = (env) => useGateway({ ...giteaEnv(), ...env })

test('the list and its count hold what is allowed and not denied, in any letter case', async () => {
  const gateway = await start({ ALLOWED_REPOS: 'ACME/{Back,front}*, strangers/*', DENIED_REPOS: '*/FrontEnd.git' })
  expect((await gateway.call('list_repositories')).text).toMatch(
    /^Found 2 repositories:\n\n1\. acme\/backend .*\n2\. strangers\/public-notes ★ 0$/,
  )
})

test('a denied repository looks like a missing one, and only the audit log knows better', async () => {
  const gateway = await start({ DENIED_REPOS: 'acme/backend' })
  const ask = async (repo) =>
    JSON.stringify(await gateway.rest('get_repository_info', { owner: 'acme', repo })).replaceAll(repo, 'NAME')
  expect(await ask('absent')).toBe(await ask('BackEnd'))
  expect(gateway.entries().at(-1)).toMatchObject({
    event: 'access_denied',
    result: 'error',
    reason: 'repository_not_allowed',
    gitea_request_count: 0,
  })
})

test('a denied repository is not reached under the name that it had before', async () => {
  const { name, fullName } = await admin.addScratchRepository({ tree: oneCommit({ a: 'a' }) })
  await admin.api('PATCH', `/repos/${fullName}`, { name: `${name.repo}-secret` })
  for (const env of [{ DENIED_REPOS: '*/*-secret' }, { ALLOWED_REPOS: fullName }]) {
    const { text } = await (await start(env)).call('get_file_tree', name)
    expect(text).toContain(`${fullName} does not exist`)
    expect(text).not.toContain('-secret')
  }
})

test.each(['backend', 'https://git.example.org/acme/backend', '!acme/backend', ','])(
  'DENIED_REPOS=%s, which would deny nothing, is refused',
  async (DENIED_REPOS) => {
    await expect(start({ DENIED_REPOS })).rejects.toThrow('DENIED_REPOS')
  },
)
