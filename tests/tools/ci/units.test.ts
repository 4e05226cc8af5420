import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { giteaEnv, startGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { addOrganisation } from '../../support/teams.js'

const sample = inject('sample')
const { api } = giteaAdmin(sample)
let gateway, owner

beforeAll(async () => {
  const organisation = await addOrganisation(sample)
  owner = organisation.owner
  await organisation.addWithUnits('closed', ['code'], 'word')
  await organisation.addWithUnits('open', ['code', 'actions'], 'word')
  gateway = await startGateway(giteaEnv())
})
afterAll(() => gateway.stop())

test.each([
  ['list_workflow_runs', {}],
  ['get_workflow_run', { run_id: 1 }],
  ['get_job_log', { job_id: 1 }],
])('%s names the unit that the bot lacks', async (tool, args) => {
  const { text } = await gateway.call(tool, { owner, repo: 'closed', ...args })
  expect(text).toMatch(/^Error: .*read access to the unit Actions/)
})

test.each([
  ['closed', /^ {2}failure: build$/m],
  ['open', /^ {2}failure: build - http.*\/actions\/runs\/7$/m],
])('where Actions are %s to the bot, so is the link of a check to its run', async (repo, expected) => {
  const { sha } = await api('GET', `/repos/${owner}/${repo}/git/commits/main`)
  const check = { state: 'failure', context: 'build', target_url: `/${owner}/${repo}/actions/runs/7` }
  await api('POST', `/repos/${owner}/${repo}/statuses/${sha}`, check)
  expect((await gateway.call('get_commit', { owner, repo, ref: sha })).text).toMatch(expected)
})
