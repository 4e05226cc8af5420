// Filters by person and milestone, what blocks or closed an issue, and attachments.
import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { pdfOf } from '../../support/documents.js'
import { followPieces, giteaEnv, startGateway, useGateway } from '../../support/gateway.js'
import { ADMIN, giteaAdmin } from '../../support/gitea-admin.js'
import { lines, PNG } from '../../support/sample-files.js'
import { SECRETS } from '../../support/sample-secrets.js'
import { until } from '../../support/scratch.js'
import { addPerson, Connector, useSignIn } from '../../support/sign-in.js'
import { addOrganisation } from '../../support/teams.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const { api, addScratchRepository, push } = giteaAdmin(sample)
const numbers = ({ text }) => [...text.matchAll(/^\S*#(\d+)/gm)].map(([, number]) => Number(number)).sort()
const LOG = lines(9000, (n) => `line ${n}`)
let gateway, app, other, person, milestone, tree, foreign
const call = (tool, args) => gateway.call(tool, { ...app.name, ...args })

async function attach({ fullName }, holder, name, content) {
  const body = new FormData()
  body.set('attachment', new Blob([content]), name)
  const url = `${sample.url}/api/v1/repos/${fullName}/issues/${holder}/assets?name=${name}`
  const reply = await fetch(url, { method: 'POST', body, headers: { authorization: `token ${sample.adminToken}` } })
  if (!reply.ok) throw new Error(await reply.text())
  return reply.json()
}

beforeAll(async () => {
  tree = oneCommit({ a: 'a\n' })
  for (const branch of ['fix', 'feature']) {
    tree.git('checkout', '-qb', branch, 'main')
    tree.commit(branch, { [branch]: 'a\n' })
  }
  ;[app, other] = [await addScratchRepository({ tree }), await addScratchRepository({ tree: oneCommit({ a: '' }) })]
  person = await addPerson()
  await api('PUT', `/repos/${app.fullName}/collaborators/${person}`, { permission: 'write' })
  const post = (path, body) => api('POST', `/repos/${app.fullName}/${path}`, body)
  milestone = (await post('milestones', { title: 'Spring release' })).id
  await post('issues', { title: 'Mine', assignees: [person], milestone })
  await post('issues', { title: 'Totals are wrong' })
  await post('pulls', { title: 'Mend totals', body: 'Fixes #2', head: 'fix', base: 'main' })
  await post('pulls', { title: 'A feature', head: 'feature', base: 'main' })
  await post('pulls/4/requested_reviewers', { reviewers: [person] })
  await until('the merge', () => post('pulls/3/merge', { Do: 'merge' }).then(() => true))
  await api('POST', `/repos/${other.fullName}/issues`, { title: 'Hidden plans' })
  await post('issues/4/dependencies', { ...app.name, index: 1 })
  await post('issues/4/dependencies', { ...other.name, index: 1 })

  await attach(app, 1, 'run.log', `token \x1b[31m\x1b[Kghp_\x1b[m\x1b[K${SECRETS.github.slice(4)}\n${LOG}`)
  await attach(app, 1, 'shot.png', PNG)
  await attach(app, 1, 'keys.gif', Buffer.from('PK\x03\x04\0\0\0\0\0\0'))
  await attach(app, 4, 'spec.pdf', pdfOf(['Refunds']))
  const comment = await post('issues/1/comments', { body: 'Again' })
  await attach(app, `comments/${comment.id}`, 'run.log', 'second run')
  foreign = await attach(other, 1, 'plans.txt', 'hidden plans')
  gateway = await startGateway({ ...giteaEnv(), ALLOWED_REPOS: app.fullName })
})
afterAll(() => gateway.stop())

test('each filter holds, in one repository and in all', async () => {
  for (const scope of [{}, { owner: undefined, repo: undefined }]) {
    const list = async (args) => numbers(await call('list_issues', { ...scope, ...args }))
    expect(await list({ assignee: `@${person.toUpperCase()}` })).toEqual([1])
    expect(await list({ reviewer: person })).toEqual([4])
    expect(await list({ author: ADMIN })).toEqual([1, 4])
    expect(await list({ milestone: 'spring RELEASE' })).toEqual([1])
    expect(await list({ state: 'merged' })).toEqual([3])
    expect(await list({ since: 'yesterday' })).toEqual([1, 4])
    for (const none of [
      { author: person },
      { author: 'nobody' },
      { reviewer: ADMIN },
      { milestone: 'Autumn' },
      { since: '2999-01-01' },
    ])
      expect((await call('list_issues', { ...scope, ...none })).text, JSON.stringify(none)).toContain('\n\nNone found.')
  }
  expect((await call('list_issues', { milestone: 'Spring relase' })).text).toContain('Did you mean "Spring release"?')
  expect((await call('list_issues', { type: 'issues', state: 'merged' })).isError).toBe(true)
})

test('me is the person who signed in, and with a key nobody', async () => {
  expect((await call('list_issues', { assignee: 'me' })).text).toMatch(/^Error: .*uses a key/)
  const connector = await Connector.signedIn(await useSignIn(), person)
  for (const [role, expected] of Object.entries({ assignee: [1], reviewer: [4], author: [] }))
    expect(numbers(await connector.call('list_issues', { [role]: 'me' })), role).toEqual(expected)
  const id = `${sample.url}/${app.fullName}/pulls?type=review_requested&state=all`
  expect(numbers((await connector.call('fetch', { id })).structuredContent)).toEqual([4])
})

test('a review that is asked of a team waits for its members', async () => {
  const { owner, addWithUnits } = await addOrganisation(sample)
  const [team, member] = [await addWithUnits('shop', ['code', 'pulls'], 'a'), await addPerson()]
  await api('PUT', `/teams/${team.id}/members/${member}`, {})
  await api('POST', `/repos/${owner}/shop/pulls/2/requested_reviewers`, { team_reviewers: ['shop'] })
  const connector = await Connector.signedIn(await useSignIn(), member)
  const list = (reviewer) => connector.call('list_issues', { owner, repo: 'shop', reviewer })
  for (const reviewer of ['me', 'team shop']) expect(numbers(await list(reviewer)), reviewer).toEqual([2])
  expect((await list(ADMIN)).text).toMatch(/None found.*wait for a team/s)
})

test('a link carries its filters, or says that it does not', async () => {
  const { id } = (await api('GET', `/repos/${app.fullName}/assignees`)).find(({ login }) => login === person)
  const open = async (path) =>
    (await gateway.call('fetch', { id: `${sample.url}/${app.fullName}/${path}` })).structuredContent
  for (const path of [
    `issues?state=all&milestone=${milestone}`,
    `issues?state=all&assignee=${id}`,
    `milestone/${milestone}`,
  ]) {
    const page = await open(path)
    expect([numbers(page), page.metadata], path).toEqual([[1], undefined])
  }
  expect(numbers(await open(`issues?state=all&poster=${person}`))).toEqual([])
  expect((await open('issues?milestone=-1&type=assigned')).metadata.remarks).toContain('milestone=-1, type=assigned')
})

test('an issue says what closed it, and a pull request what blocks it, within the guards', async () => {
  expect((await call('get_issue', { number: 2 })).text).toContain(`Closed by: ${ADMIN}\nClosed with: pull request #3\n`)
  const { text } = await call('get_pull_request', { number: 4, files_only: true })
  expect(text).toContain(
    `Blocked by: #1 Mine\nMay be blocked by: 1 issue that cannot be read here\nReview asked of: ${person}`,
  )
  expect(text).toMatch(/1 file changed:\nadded feature \(\+1 -0\)$/)
  const open = await useGateway(giteaEnv())
  expect((await open.call('get_issue', { ...app.name, number: 4 })).text).toContain(
    `Blocked by: ${other.fullName}#1 Hidden plans`,
  )
})

test.runIf(import.meta.env.MODE === 'gitea')('an issue names the commit that closed it', async () => {
  const own = oneCommit({ a: '' })
  const { name, fullName } = await addScratchRepository({ tree: own })
  await api('POST', `/repos/${fullName}/issues`, { title: 'Broken' })
  const commit = own.commit('Mend it, fixes #1', { a: '1' })
  await push(fullName, own)
  await until('the issue to close', async () => (await api('GET', `/repos/${fullName}/issues/1`)).state === 'closed')
  const { text } = await (await useGateway(giteaEnv())).call('get_issue', { ...name, number: 1 })
  expect(text).toContain(`Closed with: commit ${commit}\n`)
})

test('attachments are listed, and open as masked text, as a picture, or not at all', async () => {
  expect((await call('get_issue', { number: 1 })).text).toContain(`  Attachment: shot.png (${PNG.length} bytes)`)
  const { joined, results } = await followPieces(call, 'get_issue', { number: 1, attachment: 'run.log' })
  expect(joined.match(/line \d+/g)).toHaveLength(9000)
  expect(results[0].text).toContain('token [REDACTED:github-token]\n')
  expect(results[0].remarks).toContain('"run.log#2" opens the second')
  expect((await call('get_issue', { number: 1, attachment: 'run.log#2' })).text).toMatch(/\n\nsecond run$/)
  expect(gateway.entries().at(-1).served).toEqual([{ repository: app.fullName, paths: ['#1/run.log'] }])
  expect((await call('get_issue', { number: 1, attachment: 'shot.png' })).content.at(-1)).toMatchObject({
    type: 'image',
    data: PNG.toString('base64'),
  })
  expect((await call('get_pull_request', { number: 4, attachment: 'spec.pdf' })).text).toContain('[Page 1]\nRefunds')
  expect((await call('get_issue', { number: 1, attachment: 'keys.gif' })).text).toMatch(/^Error: .*is binary/)
  expect((await call('get_issue', { number: 1, attachment: 'shot.pn' })).text).toContain('Did you mean "shot.png"?')
})

test('no attachment gets round the guards', async () => {
  const link = `${sample.url}/attachments/${foreign.uuid}`
  expect((await gateway.call('fetch', { id: link })).text).toMatch(/^Error: .*does not say whose/)
  expect((await call('get_issue', { number: 1, attachment: link })).text).toMatch(/^Error: No file/)
  const strict = await useGateway({ ...giteaEnv(), DENIED_PATHS: '*.png', MAX_FILE_SIZE_BYTES: '5000' })
  const open = async (args) => (await strict.call('get_issue', { ...app.name, number: 1, ...args })).text
  expect(await open({ attachment: 'shot.png' })).toMatch(/^Error: .*denied/)
  expect(await open({ attachment: 'run.log' })).toMatch(/^Error: .*MAX_FILE_SIZE_BYTES/)
  expect(await open({ ...other.name, attachment: link })).toContain('hidden plans')
})
