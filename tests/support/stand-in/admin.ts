import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { emptyForge, findRepository, git, REPO } from './repositories.js'

/** As much of Gitea's writing API as it takes to fill the stand-in with the code that fills a real one. */
export function adminRoutes(app, state) {
  const change = (method, url, edit) =>
    app.route({
      method,
      url,
      async handler(request) {
        await edit(findRepository(state, request), request)
        return {}
      },
    })

  app.post('/api/v1/admin/users', () => ({}))
  app.post('/api/v1/orgs', ({ body }) => ({ id: state.visibilities.set(body.username, body.visibility).size }))
  app.post('/api/v1/orgs/:owner/teams', ({ body, params }) => ({
    id: state.teams.push({ owner: params.owner, name: body.name, units: body.units, members: [] }),
  }))
  app.patch('/api/v1/teams/:team', ({ params, body }) =>
    Object.assign(state.teams[params.team - 1], { units: body.units }),
  )
  app.delete('/api/v1/teams/:team/members/:user', ({ params }) => {
    const team = state.teams[params.team - 1]
    team.members = team.members.filter((member) => member !== params.user)
    return {}
  })
  app.put('/api/v1/teams/:team/members/:user', ({ params }) => state.teams[params.team - 1].members.push(params.user))
  change('PUT', '/api/v1/teams/:team/repos/:owner/:repo', ({ forge }, { params }) =>
    forge.teams.push(state.teams[params.team - 1]),
  )
  app.post('/api/v1/users/:user/tokens', ({ params, body }) => {
    const sha1 = randomBytes(20).toString('hex')
    state.tokens.set(sha1, { user: params.user, scopes: body.scopes })
    return { sha1 }
  })

  app.post('/api/v1/orgs/:owner/repos', async ({ params, body }) => {
    const id = ++state.lastId
    const repository = {
      ...{
        id,
        description: '',
        language: '',
        stars_count: 0,
        forks_count: 0,
        archived: false,
        empty: true,
        topics: null,
      },
      ...{
        full_name: `${params.owner}/${body.name}`,
        created_at: new Date().toISOString().replace(/\.\d+/, ''),
        owner: { visibility: state.visibilities.get(params.owner) ?? 'public' },
        internal: !body.private && state.visibilities.get(params.owner) === 'private',
        ...body,
      },
      ...{
        gitDir: join(state.folder, `${id}.git`),
        readers: new Set(),
        lfs: new Map(),
        statuses: [],
        forge: emptyForge(state),
      },
    }
    const format = `--object-format=${body.object_format_name ?? 'sha1'}`
    await git(repository, 'init', '--bare', '--template=', `--initial-branch=${body.default_branch}`, format)
    state.repositories.set(repository.full_name.toLowerCase(), repository)
    return {}
  })

  app.post(`${REPO}/forks`, async (request) => {
    const [origin, id] = [findRepository(state, request), ++state.lastId]
    const full_name = `${request.body.organization}/${request.body.name}`
    const fork = {
      ...origin,
      id,
      full_name,
      gitDir: join(state.folder, `${id}.git`),
      readers: new Set(),
      forge: emptyForge(state),
    }
    await git(origin, 'clone', '--bare', origin.gitDir, fork.gitDir)
    state.repositories.set(full_name, fork)
    return {}
  })

  change('DELETE', `${REPO}/branches/*`, (repository, { params }) => git(repository, 'branch', '-D', params['*']))
  change('PUT', `${REPO}/collaborators/:user`, ({ readers }, { params }) => readers.add(params.user))
  change('DELETE', `${REPO}/collaborators/:user`, ({ readers }, { params }) => readers.delete(params.user))
  change('PUT', `${REPO}/topics`, (repository, { body }) => Object.assign(repository, body))
  change('PUT', '/api/v1/user/starred/:owner/:repo', (repository) => repository.stars_count++)
  change('DELETE', REPO, (repository) => {
    repository.forge.isDeleted = true
    state.repositories.delete(repository.full_name.toLowerCase())
  })
  change('PUT', '/:owner/:repo/info/lfs/objects/:oid/:size', ({ lfs }, { params, body }) => lfs.set(params.oid, body))
  change('PATCH', REPO, async (repository, { params, body: { name, ...fields } }) => {
    Object.assign(repository, fields)
    if (fields.default_branch) await git(repository, 'symbolic-ref', 'HEAD', `refs/heads/${fields.default_branch}`)
    if (!name) return
    state.repositories.delete(repository.full_name.toLowerCase())
    state.renamed.set(repository.full_name.toLowerCase(), repository)
    repository.full_name = `${params.owner}/${name}`
    state.repositories.set(repository.full_name.toLowerCase(), repository)
  })
}
