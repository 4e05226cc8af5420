import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { giteaEnv, startGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const { api, addScratchRepository } = giteaAdmin(sample)
let gateway, fullName, bug, done
const open = async (path) => (await gateway.call('fetch', { id: `${sample.url}/${fullName}/${path}` })).text

beforeAll(async () => {
  ;({ fullName } = await addScratchRepository({ tree: oneCommit({ 'a.txt': 'a\n' }) }))
  const post = (path, body) => api('POST', `/repos/${fullName}/${path}`, body)
  bug = await post('labels', { name: 'bug, big', color: '#ee0701' })
  done = await post('labels', { name: 'done', color: '#ee0701' })
  await post('issues', { title: 'Labelled', labels: [bug.id], due_date: '2030-01-31T12:00:00Z' })
  await post('issues', { title: 'Plain' })
  await post('issues', { title: 'Finished', labels: [done.id], closed: true })
  await post('releases', { tag_name: 'v1', target_commitish: 'main', name: 'v1', body: '', prerelease: true })
  gateway = await startGateway(giteaEnv())
})
afterAll(() => gateway.stop())

test('a label in a link is applied', async () => {
  const text = await open(`issues?labels=${bug.id}`)
  expect(text).toContain('Labelled')
  expect(text).not.toContain('Plain')
})

test('where nothing is open, the closed ones show, as on the page', async () => {
  expect(await open(`issues?labels=${done.id}`)).toContain('Finished')
})

test.each([
  'milestone=99999',
  'labels=-1',
  'labels=0',
  'assignee=2',
  'poster=7',
  'type=assigned',
  'sort=oldest',
  'page=2',
  'project=3',
])('the filter %s is named as not applied', async (filter) => {
  expect(await open(`issues?${filter}`)).toContain(`Not applied from the link: ${filter}.`)
})

test("the empty filters of Gitea's own links need no remark", async () => {
  expect(
    await open('issues?q=&type=all&sort=&state=open&labels=&milestone=0&project=0&assignee=0&poster='),
  ).not.toContain('Not applied')
})

test.each([
  ['releases/latest', 'has no latest release'],
  ['releases/download/v1/app.zip', 'has no file "app.zip"'],
  ['releases/download/v9/app.zip', 'no release with the tag "v9"'],
  ['releases/new', 'not to a page'],
  ['releases?page=2', 'Not applied from the link: page=2'],
  ['issues/1/attachments', 'not to a page'],
  ['issues/1#issuecomment-999999', 'not among these'],
  ['issues/1', 'Due: 2030-01-31'],
])('%s', async (path, said) => {
  expect(await open(path)).toContain(said)
})

test('a label that another one resembles says that both are listed', async () => {
  expect(await open(`issues?labels=${done.id}`)).not.toContain('Another label differs')
  await api('POST', `/repos/${fullName}/labels`, { name: 'Done', color: '#ee0701' })
  expect(await open(`issues?labels=${done.id}`)).toContain('Another label differs')
})
