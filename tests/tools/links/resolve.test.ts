import { expect, inject, test } from 'vitest'
import { resolveLink } from '../../../src/tools/links/resolve.js'
import { TOOLS } from '../../../src/tools/registry.js'
import { giteaEnv, localEnv, useGateway } from '../../support/gateway.js'
import { answer, startProxy, when } from '../../support/proxy.js'
import { contextOf } from '../../support/sample-context.js'

const { url, commits } = inject('sample')
const resolve = (path, env) => resolveLink(`${url}/acme/${path}`, contextOf({ ...giteaEnv(), ...env }))
const MAIN = 'refs/heads/main'
const FEATURE = 'refs/heads/feature/retry/backoff'

test.each([
  ['backend', 'get_repository_info', {}],
  ['backend.git/', 'get_repository_info', {}],
  ['backend/src/branch/main', 'get_file_tree', { ref: MAIN }],
  ['backend/src/branch/feature/retry/backoff/src/billing/', 'get_file_tree', { ref: FEATURE, path: 'src/billing' }],
  [
    'backend/src/branch/feature/retry/backoff/README.md#L10-L20',
    'get_file_contents',
    { ref: FEATURE, filepath: 'README.md', start_line: 10, end_line: 20 },
  ],
  [
    'backend/src/branch/twin/twin/README.md',
    'get_file_contents',
    { ref: 'refs/heads/twin', filepath: 'twin/README.md' },
  ],
  [
    'backend/src/tag/twin/README.md?display=source#L2',
    'get_file_contents',
    { ref: 'refs/tags/twin', filepath: 'README.md', start_line: 2, end_line: 2 },
  ],
  [`backend/src/commit/${commits.first}/src`, 'get_file_tree', { ref: commits.first, path: 'src' }],
  ['backend/src/main/README.md#usage', 'get_file_contents', { ref: MAIN, filepath: 'README.md' }],
  [
    'backend/raw/branch/main/names/50%25%20plan%20%231%3F.md',
    'get_file_contents',
    { ref: MAIN, filepath: 'names/50% plan #1?.md' },
  ],
  ['backend/media/branch/main/names/a%2520b.md', 'get_file_contents', { ref: MAIN, filepath: 'names/a%20b.md' }],
  [
    'backend/blame/branch/main/README.md#L3-L1',
    'get_blame',
    { ref: MAIN, filepath: 'README.md', start_line: 1, end_line: 3 },
  ],
  [`backend/commit/${commits.head}.diff`, 'get_commit', { ref: commits.head }],
  ['backend/commits/branch/feature/retry/backoff/src', 'list_commits', { ref: FEATURE, path: 'src' }],
  ['backend/compare/v1.0.0...feature/retry/backoff', 'compare_refs', { base: 'v1.0.0', head: 'feature/retry/backoff' }],
  ['backend/compare/acme:twin', 'compare_refs', { base: MAIN, head: 'refs/heads/twin' }],
  ['backend/tags', 'list_refs', {}],
  ['vault/pulls?state=closed&q=key', 'list_issues', { type: 'pulls', state: 'closed', query: 'key' }],
  ['vault/issues/1', 'get_issue', { number: 1 }],
  ['vault/issues/2', 'get_pull_request', { number: 2 }],
  ['vault/pulls/2/files', 'get_pull_request', { number: 2 }],
  ['vault/releases', 'list_releases', {}],
  ['vault/releases/tag/app/v1', 'list_releases', { tag: 'app/v1' }],
  ['vault/releases/latest', 'list_releases', { tag: 'rotated' }],
  ['vault/wiki', 'get_wiki_page', {}],
  ['vault/wiki/On-call+guide.-', 'get_wiki_page', { title: 'On-call guide' }],
  ['vault/wiki/C%2B%2B-notes', 'get_wiki_page', { title: 'C++ notes' }],
  ['vault/actions?workflow=ci.yml', 'list_workflow_runs', { workflow: 'ci.yml' }],
  ['vault/actions/runs/1', 'get_workflow_run', { run_id: 1 }],
])('%s', async (path, tool, args) => {
  const { remarks: _, ...found } = await resolve(path)
  expect(found).toStrictEqual({ tool, args: { owner: 'acme', repo: /^\w+/.exec(path)[0], ...args } })
  expect(TOOLS.find(({ name }) => name === tool).schema.parse(found.args)).toEqual(found.args)
})

test.each([
  ['backend/src/branch/v1.0.0/README.md', 'is not a branch, tag or commit'],
  ['backend/src/branch/main/READNE.md', 'README.md'],
  ['backend/src/branch/main/..%2F..%2Fx', 'not to a page'],
  ['backend/compare/main...strangers:main', 'compares with a fork'],
  ['backend/settings', 'not to a page'],
  ['backend/issues/new', 'not to a page'],
  ['', 'not to a page'],
  ['payroll/issues/1', 'does not exist'],
])('"%s" is refused', async (path, why) => {
  await expect(resolve(path)).rejects.toThrow(why)
})

test('a link to anywhere else is refused, and not requested', async () => {
  const elsewhere = await startProxy()
  for (const link of [elsewhere.url, elsewhere.url.replace('//', `//${new URL(url).host}@`)])
    await expect(resolveLink(`${link}/acme/backend`, contextOf(giteaEnv()))).rejects.toThrow(
      'no other address is opened',
    )
  await expect(resolveLink('acme/backend', contextOf(giteaEnv()))).rejects.toThrow('not a web link')
  await expect(resolveLink(`${url}/acme/backend`, contextOf(localEnv()))).rejects.toThrow('no other address is opened')
  expect(elsewhere.requests).toEqual([])
})

test('GITEA_URL and the public address are both accepted, each with its sub-path', async () => {
  const [proxy, outside] = [await startProxy({ prefix: '/inner' }), await startProxy()]
  const link = `<${outside.url}/code/git/api/v1/repos/search?page=2>; rel="next"`
  proxy.fault = when(/repos\/search/, answer(200, { ok: true, data: [] }, { link }))
  const at = (address) => resolveLink(`${address}/acme/backend`, contextOf(giteaEnv(proxy.url)))
  for (const address of [proxy.url, `${outside.url}/code/git`])
    expect((await at(address)).args).toEqual({ owner: 'acme', repo: 'backend' })
  await expect(at(`${outside.url}/code/gitlab`)).rejects.toThrow('no other address is opened')
  expect(outside.requests).toEqual([])
})

test.each(['src/branch/main/settings.py', 'blame/branch/main/settings.py', 'issues/1', 'wiki', 'actions/runs/1'])(
  'without its toolset, nothing of %s is read',
  async (path) => {
    const proxy = await startProxy()
    await expect(resolve(`vault/${path}`, { GITEA_URL: proxy.url, TOOLSETS: 'search' })).rejects.toThrow(
      /takes the \w+ toolset/,
    )
    expect(proxy.requests.join()).not.toContain('vault')
  },
)

test.each(['review_pull_request', 'explain_ci_failure'])(
  'the prompt %s takes a link, and needs Gitea',
  async (name) => {
    const request = { name, arguments: { link: `${url}/acme/vault` } }
    const { result } = await (await useGateway(giteaEnv())).rpc('prompts/get', request)
    expect(result.messages[0].content.text).toContain(request.arguments.link)
    expect((await (await useGateway(localEnv())).rpc('prompts/get', request)).error.message).toContain('no such prompt')
  },
)
