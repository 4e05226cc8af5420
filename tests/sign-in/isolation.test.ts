// Nobody gets anything through another's access, however warm the caches, mirrors and index are.
import { readdirSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, inject, test } from 'vitest'
import { Semaphore } from '../../src/core/pacing.js'
import { skippingClock } from '../support/clock.js'
import { KEY, mirroredEnv, useGateway } from '../support/gateway.js'
import { BOT, createToken, giteaAdmin } from '../support/gitea-admin.js'
import { answer, startProxy, whenFetching } from '../support/proxy.js'
import { openPull } from '../support/sample-forge.js'
import { scratch, until } from '../support/scratch.js'
import { addPerson, Connector, useSignIn } from '../support/sign-in.js'
import { addOrganisation } from '../support/teams.js'
import { oneCommit } from '../support/work-tree.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)
const REPOS = ['amber', 'birch', 'cedar']
/** Each unit, and a route that Gitea opens only to those who have it. That of `pulls/2` needs the code too. */
const UNITS = { code: 'git/refs', issues: 'issues/1', pulls: 'issues/2', releases: 'releases', wiki: 'wiki/pages' }
const ROUNDS = Number(process.env.ISOLATION_ROUNDS ?? 4)

/** Every part of the repository holds a word of its own, such as `ambercodeword`, which no call names. */
async function addRepository(owner, repo) {
  const fullName = `${owner}/${repo}`
  const word = (unit) => `${repo}${unit}word`
  const tree = oneCommit({
    'same.txt': 'shared text\n',
    'a.py': `def ${word('code')}():\n  shared()\ndef shared():\n  pass\n`,
    'notes.txt': `shared ${word('code')}\n`,
    [`${word('code')}.md`]: 'shared\n',
  })
  tree.git('tag', 'v1')
  tree.git('switch', '--quiet', '-c', 'work')
  const head = tree.commit(`Add ${word('code')}`, { 'notes.txt': `shared ${word('code')} changed\n` })
  tree.git('branch', `release-${word('code')}`)
  await admin.addRepository(fullName, { tree, readable: false })
  await admin.api('POST', `/repos/${fullName}/issues`, { title: `shared ${word('issues')}`, body: word('issues') })
  await openPull(admin.api, fullName, { title: `shared ${word('pulls')}`, body: word('pulls'), head: 'work' })
  await admin.api('POST', `/repos/${fullName}/releases`, {
    tag_name: 'v1',
    name: word('releases'),
    body: word('releases'),
  })
  await admin.api('POST', `/repos/${fullName}/wiki/new`, { title: 'Home', content_base64: btoa(word('wiki')) })
  const teams = {}
  for (const unit of Object.keys(UNITS)) {
    teams[unit] = (
      await admin.api('POST', `/orgs/${owner}/teams`, {
        name: `${repo}-${unit}`,
        permission: 'read',
        units: [`repo.${unit}`],
      })
    ).id
    await admin.api('PUT', `/teams/${teams[unit]}/repos/${fullName}`, {})
  }
  return { name: { owner, repo }, fullName, word, head, teams }
}

function callsOn({ name, fullName, head }, other) {
  const file = { ...name, filepath: 'notes.txt' }
  const repo_url = `${sample.url}/${fullName}`
  return [
    ['list_repositories', {}],
    ['search_code', { query: 'shared' }],
    ['search', { query: 'shared text' }],
    ['list_issues', { state: 'all' }],
    ['list_issues', { owner: `${name.owner}x` }],
    ...[
      'get_repository_info',
      'get_file_tree',
      'list_refs',
      'list_commits',
      'list_issues',
      'list_releases',
      'list_workflow_runs',
    ].map((tool) => [tool, name]),
    ['get_file_contents', file],
    ['get_file_contents', { ...file, ref: head }],
    ['get_file_contents', { ...file, ref: other.head }],
    ['get_file_contents', { ...file, ref: 'release-' }],
    ['get_file_contents', { ...file, filepath: `${name.repo}codewor.md` }],
    ['get_commit', { ...name, ref: head }],
    ['compare_refs', { ...name, base: 'main', head: 'work' }],
    ['get_blame', file],
    ['get_outline', name],
    ['find_symbol', { name: 'shared' }],
    ['find_symbol', { name: `${name.repo}codewor` }],
    ['find_references', { name: 'shared' }],
    ['search_code', { ...name, ref: head, query: 'shared' }],
    ['fetch', { id: `${repo_url}/src/commit/${head}/notes.txt` }],
    ['get_issue', { ...name, number: 1 }],
    ['get_pull_request', { ...name, number: 2 }],
    ['get_wiki_page', { ...name, title: 'Home' }],
    ['get_workflow_run', { ...name, run_id: 1 }],
    ['get_job_log', { ...name, job_id: 1 }],
    ['list_files', { repo_url }],
    ['read_file', { repo_url, path: 'notes.txt' }],
  ]
}

test('as rights change, everybody gets what a gateway of their own gives, and only what Gitea opens to them', {
  timeout: 120_000 * ROUNDS,
}, async () => {
  const { owner } = await addOrganisation(sample)
  const repositories = []
  for (const repo of REPOS) repositories.push(await addRepository(owner, repo))
  const common = { ALLOWED_REPOS: `${owner}/*` }
  const shared = await useSignIn({ ...common, GITEA_TOKEN: sample.token, MCP_API_KEYS: KEY })
  const callers = []
  for (const user of [BOT, await addPerson(), await addPerson(), await addPerson()]) {
    const token = user === BOT ? sample.token : await createToken(sample.url, user, ['read:repository', 'read:issue'])
    const connector = user === BOT ? shared : await Connector.signedIn(shared, user)
    callers.push({
      user,
      token,
      connector,
      held: new Set(),
      own: await useGateway({ ...mirroredEnv(), ...common, GITEA_TOKEN: token }),
    })
  }
  const skip = skippingClock()
  const teams = repositories.flatMap((repository) => Object.values(repository.teams))
  const turn = fc.record({ teams: fc.subarray(teams), at: fc.nat(REPOS.length - 1) })
  const everything = callers.map((_, at) => ({ teams, at: at % REPOS.length }))
  const rounds = [
    everything,
    ...fc.sample(fc.tuple(...callers.map(() => turn)), { numRuns: ROUNDS - 1, unbiased: true }),
  ]
  const [seen, tools] = [new Set(), new Set()]

  async function check({ user, token, connector, own }, at) {
    const closed = []
    for (const { fullName, word, name } of repositories) {
      const opens = async (route) =>
        (
          await fetch(`${sample.url}/api/v1/repos/${fullName}${route}`, {
            headers: { authorization: `token ${token}` },
          })
        ).ok
      for (const [unit, route] of Object.entries(UNITS)) if (!(await opens(`/${route}`))) closed.push(word(unit))
      if (name.repo !== REPOS[at] && !(await opens(''))) closed.push(name.repo)
    }
    const calls = callsOn(repositories[at], repositories[(at + 1) % REPOS.length])
    // More at once would pass a person's share of the running calls.
    const turns = new Semaphore(24)
    await Promise.all(
      calls.map(async ([tool, args]) => {
        const ask = () => Promise.all([connector.call(tool, args), own.call(tool, args)])
        const [result, alone] = await turns.run(new AbortController().signal, ask)
        const [text, where] = [JSON.stringify(result.content), `${user} ${tool} ${JSON.stringify(args)}`]
        // On a busy machine, either may run out of time, and says so.
        if (!/took over \d+ s/.test(text + JSON.stringify(alone.content)))
          expect(result.content, where).toEqual(alone.content)
        expect(
          closed.filter((word) => text.includes(word)),
          where,
        ).toEqual([])
        for (const [, unit] of text.matchAll(/(code|issues|pulls|releases|wiki)word/g)) seen.add(unit)
        tools.add(tool)
      }),
    )
  }

  for (const round of rounds) {
    for (const [index, { user, held }] of callers.entries()) {
      for (const team of teams.filter((each) => held.has(each) !== round[index].teams.includes(each))) {
        await (held.delete(team)
          ? admin.api('DELETE', `/teams/${team}/members/${user}`)
          : held.add(team) && admin.api('PUT', `/teams/${team}/members/${user}`, {}))
      }
    }
    skip(5001)
    await Promise.all(callers.map((caller, index) => check(caller, round[index].at)))
  }
  expect([...seen].sort()).toEqual(Object.keys(UNITS))
  expect(
    shared.app.gateway
      .listTools()
      .map(({ name }) => name)
      .filter((name) => !tools.has(name)),
  ).toEqual(['render_mermaid'])
})

test("the order of a person's results does not tell what closed repositories hold", async () => {
  const own = await admin.addScratchRepository({
    tree: oneCommit({ 'a.txt': 'merger filler', 'b.txt': 'holiday filler', 'c.txt': 'x', 'd.txt': 'y' }),
    readable: false,
  })
  const closed = await admin.addScratchRepository({
    tree: oneCommit(Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`${n}.txt`, `merger ${n}`]))),
  })
  const gateway = await useSignIn({
    GITEA_TOKEN: sample.token,
    MCP_API_KEYS: KEY,
    ALLOWED_REPOS: `${own.fullName},${closed.fullName}`,
  })
  const connector = await Connector.signedIn(gateway, await addPerson(own.fullName))
  const ask = async () =>
    (await connector.call('search', { query: 'merger holiday' })).structuredContent.results.map(({ title }) =>
      title.split('/').at(-1),
    )
  expect(await ask()).toEqual(['a.txt', 'b.txt'])
  expect((await gateway.call('search', { query: 'merger' })).structuredContent.results).toHaveLength(5)
  expect(await ask()).toEqual(['a.txt', 'b.txt'])
})

test("a person reads neither the operator's folder nor GitHub", async () => {
  const gateway = await useSignIn({
    PROJECT_ROOT: scratch({ 'a.txt': 'local' }),
    SOURCES: 'gitea,local,github',
    GITEA_TOKEN: sample.token,
    MCP_API_KEYS: KEY,
  })
  const connector = await Connector.signedIn(gateway, await addPerson())
  expect((await gateway.call('read_file', { path: 'a.txt' })).text).toContain('local')
  for (const args of [{}, { repo_url: 'https://github.com/acme/private' }])
    expect((await connector.call('read_file', { path: 'a.txt', ...args })).text).toContain('reads only Gitea')
})

test("a person's mirror outlives the refusals of others and of the bot, and goes by disuse", async () => {
  const { name, fullName } = await admin.addScratchRepository({ tree: oneCommit({ a: 'a\n' }), readable: false })
  const cache = scratch()
  const first = await useSignIn({ GITEA_TOKEN: sample.token, MCP_API_KEYS: KEY, CACHE_DIR: cache })
  const [reader, stranger] = [
    await Connector.signedIn(first, await addPerson(fullName)),
    await Connector.signedIn(first, await addPerson()),
  ]
  const refused = []
  for (const caller of [reader, stranger, first])
    refused.push((await caller.call('get_blame', { ...name, filepath: 'a' })).isError)
  expect(refused).toEqual([false, true, true])
  const mirrorsAfterSweep = async () => {
    await first.app.mirrors.settled()
    await (await useGateway({ ...first.env, MCP_PORT: '0' })).app.mirrors.settled()
    return readdirSync(join(cache, 'mirrors')).length
  }
  expect(await mirrorsAfterSweep()).toBe(1)
  utimesSync(join(cache, 'people', readdirSync(join(cache, 'people'))[0]), 0, Date.now() / 1000 - 8 * 86_400)
  expect(await mirrorsAfterSweep()).toBe(0)
})

test("a fetch that fails for one person does not hold up another's", async () => {
  const { name, fullName } = await admin.addScratchRepository({ tree: oneCommit({ a: 'a\n' }), readable: false })
  const proxy = await startProxy()
  const gateway = await useSignIn({}, { giteaUrl: proxy.url })
  const [refused, reader] = [
    await Connector.signedIn(gateway, await addPerson(fullName)),
    await Connector.signedIn(gateway, await addPerson(fullName)),
  ]
  proxy.fault = whenFetching(/./, answer(403))
  await until('the refusal', async () => (await refused.call('get_blame', { ...name, filepath: 'a' })).isError)
  proxy.fault = undefined
  expect((await reader.call('get_blame', { ...name, filepath: 'a' })).text).toContain('1: a')
})
