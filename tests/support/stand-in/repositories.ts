import { execFile } from 'node:child_process'
import { promisify } from 'node:util'

export const REPO = '/api/v1/repos/:owner/:repo'

export const fail = (statusCode, message, headers) => Object.assign(new Error(message), { statusCode, headers })

/** Git's output as bytes, or undefined if it fails. */
export async function git(repository, ...words) {
  const options = { encoding: 'buffer', maxBuffer: 2 ** 28, env: { PATH: process.env.PATH } }
  const run = promisify(execFile)('git', [`--git-dir=${repository.gitDir}`, ...words], options)
  return run.then(
    ({ stdout }) => stdout,
    () => undefined,
  )
}

export const gitText = async (repository, ...words) => (await git(repository, ...words))?.toString().trim()

const readsAll = (repository, request) =>
  request.isAdmin || !repository.private || repository.readers.has(request.login.user)
const teamsOf = ({ forge }, { login }) => forge.teams.filter(({ members }) => members.includes(login.user))

export const mayRead = (repository, request) => readsAll(repository, request) || teamsOf(repository, request).length > 0

const UNITS = {
  has_code: 'repo.code',
  has_issues: 'repo.issues',
  has_pull_requests: 'repo.pulls',
  has_releases: 'repo.releases',
  has_wiki: 'repo.wiki',
  has_actions: 'repo.actions',
}

/** `unit` is the repository's field, such as has_issues. */
export const mayReadUnit = (repository, request, unit) =>
  repository[unit] !== false &&
  !(unit === 'has_issues' && repository.external_tracker) &&
  (readsAll(repository, request) || teamsOf(repository, request).some(({ units }) => units.includes(UNITS[unit])))

/** The repository that a request names, in any letter case. A closed one looks missing, and a renamed one redirects. */
export function findRepository(state, request) {
  const asked = `${request.params.owner}/${request.params.repo.replace(/\.git$/, '')}`
  const repository =
    state.repositories.get(asked.toLowerCase()) ??
    state.repositories.get(/^(.*)\.wiki$/.exec(asked.toLowerCase())?.[1])?.forge.wikiRepository
  const renamed = state.renamed.get(asked.toLowerCase())
  if (!repository && renamed) throw fail(301, 'moved', { location: request.url.replace(asked, renamed.full_name) })
  if (!repository || !mayRead(repository, request)) throw fail(404, "The target couldn't be found.")
  return repository
}

/** Declares routes below a repository. A unit that is switched off, or closed to the reader, looks missing. */
export const routesOf = (app, state, unit) => (method, path, answer) =>
  app.route({
    method,
    url: REPO + path,
    async handler(request, reply) {
      const repository = findRepository(state, request)
      if (unit && !mayReadUnit(repository, request, unit)) throw fail(404, 'not found')
      return (await answer(repository, request, reply)) ?? Promise.reject(fail(404, 'not found'))
    },
  })

export const writtenBy = ({ login }) => ({ user: { login: login.user }, created_at: new Date().toISOString() })

export const emptyForge = (state) => ({
  state,
  teams: [],
  issues: [],
  releases: [],
  wiki: new Map(),
  builtCommits: new Set(),
})

export function pageOf(items, { page = 1, limit = 30 }, reply) {
  const size = Math.min(Number(limit), 50)
  reply.header('x-total-count', items.length)
  return items.slice((page - 1) * size, page * size)
}

export function repositoryRoutes(app, state) {
  const describeFor = (request) => (repository) => {
    const { gitDir, readers, lfs, statuses, forge, ...fields } = repository
    const permissions = { pull: mayReadUnit(repository, request, 'has_code'), push: request.isAdmin }
    return { ...fields, permissions, html_url: `${state.url}/${fields.full_name}` }
  }

  app.get('/api/v1/version', () => ({ version: '(stand-in)' }))
  app.get('/api/v1/settings/api', () => ({ max_response_items: 50 }))
  app.get('/api/v1/user', (request) => ({ id: state.idOf(request.login.user), login: request.login.user }))
  app.get('/api/v1/repos/search', (request, reply) => {
    reply.header('link', `<${state.url}/api/v1/repos/search?page=2>; rel="next"`)
    const readable = [...state.repositories.values()].filter((repository) => mayRead(repository, request))
    return {
      ok: true,
      data: pageOf(
        readable.sort((a, b) => a.id - b.id),
        request.query,
        reply,
      ).map(describeFor(request)),
    }
  })
  app.get('/api/v1/user/repos', (request, reply) =>
    pageOf(
      [...state.repositories.values()].filter(({ readers }) => readers.has(request.login.user)),
      request.query,
      reply,
    ).map(describeFor(request)),
  )
  app.get('/api/v1/repositories/:id', (request) => {
    const found = [...state.repositories.values()].find(({ id }) => id === Number(request.params.id))
    if (!found || !mayRead(found, request)) throw fail(404, 'not found')
    return describeFor(request)(found)
  })
  app.get(REPO, (request) => describeFor(request)(findRepository(state, request)))
}
