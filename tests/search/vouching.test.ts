// A search of all trusts the list of repositories for those that have not moved.
import { describe, expect, inject, test } from 'vitest'
import { skippingClock } from '../support/clock.js'
import { mirroredEnv, useGateway } from '../support/gateway.js'
import { BOT, giteaAdmin } from '../support/gitea-admin.js'
import { answer, GITEA_NOT_FOUND, startProxy, when } from '../support/proxy.js'
import { until } from '../support/scratch.js'
import { addOrganisation } from '../support/teams.js'
import { oneCommit } from '../support/work-tree.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)
const LIST = /repos\/search\?sort=id&order=asc&limit=50/
const LONG_AGO = '2020-01-01T00:00:00Z'
const TERM_MS = 5001

/**
 * Four repositories that have been searched once. `company.row` overrides fields in the list. Tests change `a` and `b`
 * together, since the one lease that every search takes could find the change in one of them.
 */
async function company({ row = { updated_at: LONG_AGO, size: 1 }, env, date } = {}) {
  const { owner } = await addOrganisation(sample)
  const team = await admin.api('POST', `/orgs/${owner}/teams`, {
    name: 't',
    permission: 'read',
    units: ['repo.code', 'repo.issues'],
  })
  await admin.api('PUT', `/teams/${team.id}/members/${BOT}`, {})
  const trees = {}
  for (const repo of ['a', 'b', 'c', 'd']) {
    trees[repo] = oneCommit({ 'notes.txt': `only in ${repo}${repo}${repo}\nlighthouse keeper\n` })
    trees[repo].git('switch', '--quiet', '-c', 'next')
    trees[repo].commit('Next', { 'next.txt': 'harbour pilot\n' })
    trees[repo].git('switch', '--quiet', 'main')
    await admin.addRepository(`${owner}/${repo}`, { tree: trees[repo], readable: repo > 'b' })
    if (repo <= 'b') await admin.api('PUT', `/teams/${team.id}/repos/${owner}/${repo}`, {})
  }
  const proxy = await startProxy()
  const state = { row }
  const rewriteList = when(LIST, async (request, response) => {
    const reply = await fetch(sample.url + request.url, { headers: { authorization: request.headers.authorization } })
    const data = (await reply.json()).data.map((each) => ({ ...each, ...state.row }))
    const headers = { 'x-total-count': reply.headers.get('x-total-count'), ...(date && { date }) }
    answer(200, { ok: true, data }, headers)(request, response)
  })
  proxy.fault = rewriteList
  const skip = skippingClock()
  const gateway = await useGateway({
    ...mirroredEnv(proxy.url),
    ALLOWED_REPOS: `${owner}/*`,
    TOOLSETS: 'search,code',
    ...env,
  })
  const ask = async (tool, query, afterMs) => {
    await gateway.app.mirrors.settled()
    skip(afterMs)
    proxy.requests.length = 0
    return (await gateway.call(tool, { query })).text
  }
  const both = async (change) => {
    for (const repo of ['a', 'b']) await change(`${owner}/${repo}`, trees[repo])
  }
  Object.assign(state, {
    owner,
    team,
    proxy,
    gateway,
    rewriteList,
    both,
    grep: (query, afterMs = TERM_MS) => ask('search_code', query, afterMs),
    ranked: async (query) =>
      JSON.parse(await ask('search', query, TERM_MS))
        .results.map(({ title }) => title.slice(owner.length + 1))
        .sort(),
    leased: () =>
      proxy.requests
        .flatMap((request) => new RegExp(`^GET /api/v1/repos/${owner}/(\\w)$`).exec(request)?.[1] ?? [])
        .sort(),
    push: (files) =>
      both((fullName, tree) => {
        tree.commit('Change', files)
        return admin.push(fullName, tree)
      }),
  })
  expect(await state.grep('lighthouse')).toMatch(/^Found 4 matches/)
  return state
}

describe('where nothing has moved', () => {
  test('a search without a match takes one lease, of another repository each time', async () => {
    const { grep, leased } = await company()
    const taken = []
    for (let round = 0; round < 4; round += 1) {
      expect(await grep('nowhere')).toMatch(/^No matches in 4 repositories/)
      taken.push(...leased())
    }
    expect(taken.sort()).toEqual(['a', 'b', 'c', 'd'])
  })

  test('a repository is leased before its match is sent', async () => {
    const { grep, ranked, leased } = await company()
    for (const repo of ['d', 'c']) {
      expect(await grep(`in ${repo.repeat(3)}`)).toMatch(/^Found 1 match in 1 file of 4 repositories/)
      expect(leased()).toContain(repo)
      expect(leased().length).toBeLessThanOrEqual(2)
    }
    expect(await ranked('bbb')).toEqual(['b/notes.txt'])
    expect(leased()).toContain('b')
    expect(leased().length).toBeLessThanOrEqual(2)
  })
})

describe('a change shows within the term', () => {
  test('a push, by the time that Gitea puts on it', async () => {
    const { grep, push, both } = await company({ row: { size: 1 } })
    const stampOf = async (fullName) => Date.parse((await admin.api('GET', `/repos/${fullName}`)).updated_at)
    const pushedAfter = Math.ceil(Date.now() / 1000) * 1000
    await until('the next second', () => Date.now() > pushedAfter)
    await grep('nowhere')
    await push({ 'new.txt': 'fresh paint\n' })
    await both((fullName) => until('the stamp', async () => (await stampOf(fullName)) >= pushedAfter))
    expect(await grep('fresh paint')).toMatch(/^Found 2 matches/)
  })

  test('a second push within the second of the first', async () => {
    const second = new Date(Date.UTC(2026, 0, 1))
    const office = await company({ date: second.toUTCString() })
    await office.push({ 'first.txt': 'first coat\n' })
    office.row = { updated_at: second.toISOString(), size: 1 }
    // With the clock held, the leases are taken within that second however slow the machine is.
    const held = performance.now() + TERM_MS
    const running = performance.now.getMockImplementation()
    performance.now.mockImplementation(() => held)
    expect(await office.grep('first coat')).toMatch(/^Found 2 matches/)
    performance.now.mockImplementation(running)
    await office.push({ 'second.txt': 'second coat\n' })
    expect(await office.grep('second coat')).toMatch(/^Found 2 matches/)
    await office.grep('nowhere')
    expect(office.leased()).toHaveLength(1)
  })

  test('a push whose stamp is late, since the list is not used for the whole term', async () => {
    const office = await company()
    await office.push({ 'new.txt': 'fresh paint\n' })
    await office.grep('nowhere', 2900)
    office.row = { updated_at: '2021-01-01T00:00:00Z', size: 1 }
    expect(await office.grep('fresh paint', TERM_MS - 2900)).toMatch(/^Found 2 matches/)
  })

  test('what a push without any stamp has removed or moved', async () => {
    const { grep, ranked, push, owner } = await company()
    await push({ 'notes.txt': 'rewritten\n', 'moved.txt': 'lighthouse\n' })
    expect((await grep('lighthouse')).match(/\w\/\w+\.txt:\d/g)).toEqual([
      'a/moved.txt:1',
      'b/moved.txt:1',
      'c/notes.txt:2',
      'd/notes.txt:2',
    ])
    await push({ 'moved.txt': null })
    expect(await ranked('lighthouse')).toEqual(['c/notes.txt', 'd/notes.txt'])
    expect(await grep('rewritten')).toContain(`${owner}/b/notes.txt:1`)
  })

  test('a submodule that a push without any stamp has removed', async () => {
    const office = await company()
    const change = (...words) =>
      office.both((fullName, tree) => {
        tree.git('update-index', ...words)
        tree.git('commit', '--quiet', '-m', 'Change')
        return admin.push(fullName, tree)
      })
    await change('--add', '--cacheinfo', `160000,${'a'.repeat(40)},lib`)
    office.row = { updated_at: '2021-01-01T00:00:00Z', size: 1 }
    expect(await office.grep('nowhere')).toContain('/b/lib')
    await change('--force-remove', 'lib')
    expect(await office.grep('nowhere')).not.toContain('/lib')
  })

  test('what a pull mirror has fetched, though its time stays', async () => {
    const { grep, push } = await company({
      row: { updated_at: LONG_AGO, size: 1, mirror: true, mirror_updated: LONG_AGO },
    })
    await push({ 'new.txt': 'fresh paint\n' })
    expect(await grep('fresh paint')).toMatch(/^Found 2 matches/)
  })

  test('a switched default branch', async () => {
    const { grep, both } = await company()
    await both((fullName) =>
      until('the switch', () => admin.api('PATCH', `/repos/${fullName}`, { default_branch: 'next' })),
    )
    expect(await grep('harbour pilot')).toMatch(/^Found 2 matches/)
  })

  test('a team that loses only its Code unit', async () => {
    const { grep, ranked, team, owner, leased } = await company()
    await admin.api('PATCH', `/teams/${team.id}`, { name: 't', permission: 'read', units: ['repo.issues'] })
    expect(await grep('nowhere')).toMatch(new RegExp(`in 2 repositories.\nNot searched: ${owner}/a \\(`))
    expect(await grep('in aaa')).not.toContain('notes.txt')
    expect(leased()).toHaveLength(1)
    expect(await ranked('lighthouse')).toEqual(['c/notes.txt', 'd/notes.txt'])
  })

  test('a term too short for a late stamp leases every repository', async () => {
    const { grep, leased } = await company({ env: { ACCESS_TTL_SECONDS: '2' } })
    await grep('nowhere')
    expect(leased()).toEqual(['a', 'b', 'c', 'd'])
  })
})

describe('a repository that the list shows, but that gives no lease', () => {
  const refusing = ({ proxy, rewriteList }, pattern, fault) => {
    proxy.fault = (request, ...rest) => (pattern.test(request.url) ? fault : rewriteList)(request, ...rest)
  }

  test('sends nothing if it is gone, and is named if it fails', async () => {
    const office = await company()
    refusing(office, /repos\/\w+\/d$/, answer(404, GITEA_NOT_FOUND))
    expect(await office.grep('in ddd')).toMatch(/^No matches in 3 repositories\.\s*$/)
    refusing(office, /repos\/\w+\/d$/, answer(500))
    expect(await office.grep('in ddd')).toContain(`Not searched: ${office.owner}/d (Gitea failed with HTTP 500)`)
  })

  test('does not cost the others their leases if it keeps failing', async () => {
    const office = await company()
    refusing(office, /repos\/\w+\/d$/, answer(500))
    for (let round = 0; round < 5; round += 1) {
      expect(await office.grep('nowhere')).toMatch(/^No matches in 4/)
      expect(new Set(office.leased()).size).toBeLessThanOrEqual(2)
    }
  })

  test('an old lease does not vouch for a second term', async () => {
    const office = await company()
    refusing(office, /repos\/\w+\/\w+$/, answer(404, GITEA_NOT_FOUND))
    await office.grep('nowhere', 2500)
    expect(await office.grep('nowhere', 2600)).toMatch(/^Nothing was searched|so far in 0 repositories/)
  })

  test('an account that can open none learns nothing of what matches', async () => {
    const office = await company()
    refusing(office, /repos\/\w+\/\w+$/, answer(404, GITEA_NOT_FOUND))
    expect(await office.grep('in ddd')).toBe(await office.grep('nowhere'))
    expect(office.leased()).toEqual(expect.arrayContaining(['a', 'b', 'c', 'd']))
  })
})
