import { fail, mayRead, mayReadUnit, pageOf, routesOf, writtenBy } from './repositories.js'

export const findIssue = ({ forge }, { params }) => forge.issues[params.number - 1]

const mayReadKind = (repository, request, isPull) =>
  mayReadUnit(repository, request, isPull ? 'has_pull_requests' : 'has_issues')

/** The address of a new comment, review or line comment. */
export const commentUrl = (state, { html_url }) => `${html_url}#issuecomment-${++state.lastCommentId}`

export function addIssue(state, repository, request, pull) {
  const { issues } = repository.forge
  const { title, body = '', labels: labelIds = [], closed, due_date, assignees, milestone } = request.body
  const number = issues.length + 1
  issues.push({
    ...{ id: ++state.lastIssueId, number, title, body, state: closed ? 'closed' : 'open', ...writtenBy(request) },
    ...{
      labels: labelIds.map((id) => state.labels[id - 1]),
      assignees: assignees?.map((login) => ({ login })) ?? null,
      talk: [],
      pull,
    },
    ...{ milestone: state.milestones[milestone - 1] ?? null, events: [], blockers: [] },
    ...{ due_date, closed_at: closed ? new Date().toISOString() : null },
    html_url: `${state.url}/${repository.full_name}/${pull ? 'pulls' : 'issues'}/${number}`,
  })
  return { number }
}

export function describeIssue({ full_name }, { talk, pull, events, blockers, ...fields }) {
  return {
    ...fields,
    comments: talk.length,
    pull_request: pull ? { merged: pull.merged, merged_at: pull.merged ? fields.closed_at : null } : null,
    repository: { full_name },
  }
}

/** As the default index splits text: each Chinese character is a word, and a Korean word keeps its particle. */
const wordsOf = (text) =>
  ` ${text
    .normalize('NFC')
    .toLowerCase()
    .match(/\p{sc=Han}|(?:(?!\p{sc=Han})[\p{L}\p{N}_])+/gu)
    ?.join(' ')} `

/** The query is one phrase, which comments can match too. A state that is unknown filters nothing. */
function search(repositories, { q = '', state, type }, hasLabels) {
  const matches = (issue) =>
    (state === 'all' || issue.state === (state === 'closed' ? 'closed' : 'open')) &&
    (!type || Boolean(issue.pull) === (type === 'pulls')) &&
    hasLabels(issue.labels) &&
    (!q ||
      [issue.title, issue.body, ...issue.talk.map(({ body }) => body)].some((text) =>
        wordsOf(text).includes(wordsOf(q)),
      ))
  return repositories
    .flatMap((repository) => repository.forge.issues.filter(matches).map((issue) => describeIssue(repository, issue)))
    .sort((a, b) => b.id - a.id)
}

export function issueRoutes(app, state) {
  const on = routesOf(app, state)
  const addLabel = (fields) => ({ id: state.labels.push({ ...fields, id: state.labels.length + 1 }) })
  const ownLabels = ({ id }) => state.labels.filter(({ repositoryId }) => repositoryId === id)
  // A name has to be exact, and one that is unknown filters nothing.
  const named = (labels, query) => labels.filter(({ name }) => query.labels?.split(',').includes(name))
  const readableIssue = (repository, request) => {
    const issue = findIssue(repository, request)
    return issue && mayReadKind(repository, request, issue.pull) ? issue : undefined
  }

  app.post('/api/v1/orgs/:owner/labels', ({ body }) => addLabel(body))
  on('POST', '/labels', ({ id }, { body }) => addLabel({ ...body, repositoryId: id }))
  on('POST', '/issues', (repository, request) => addIssue(state, repository, request))
  on('POST', '/issues/:number/comments', (repository, request) => {
    const issue = findIssue(repository, request)
    issue.talk.push({
      id: state.lastCommentId + 1,
      ...request.body,
      ...writtenBy(request),
      html_url: commentUrl(state, issue),
    })
    return issue.talk.at(-1)
  })

  on('GET', '/labels', (repository, { query }, reply) => pageOf(ownLabels(repository), query, reply))
  on('GET', '/issues', (repository, request, reply) => {
    const { query } = request
    const kinds = (query.type ? [query.type] : ['issues', 'pulls']).filter((kind) =>
      mayReadKind(repository, request, kind === 'pulls'),
    )
    if (kinds.length === 0) return undefined
    const wanted = named(ownLabels(repository), query)
    const hasAll = (labels) => wanted.every((label) => labels.includes(label))
    return pageOf(search([repository], { ...query, type: kinds.length === 1 && kinds[0] }, hasAll), query, reply)
  })
  on('GET', '/issues/:number', (repository, request) => {
    const issue = readableIssue(repository, request)
    return issue && describeIssue(repository, issue)
  })
  on('GET', '/issues/:number/comments', (repository, request) => readableIssue(repository, request)?.talk)
  // It asks only whether a repository can be seen, not whether its units can.
  app.get('/api/v1/repos/issues/search', (request, reply) => {
    const { query } = request
    const owned = [...state.repositories.values()].filter(
      ({ full_name }) => !query.owner || full_name.toLowerCase().startsWith(`${query.owner.toLowerCase()}/`),
    )
    if (query.owner && owned.length === 0) throw fail(400, 'user does not exist')
    const wanted = named(state.labels, query)
    const hasAny = (labels) => wanted.length === 0 || wanted.some((label) => labels.includes(label))
    return pageOf(
      search(
        owned.filter((repository) => mayRead(repository, request)),
        query,
        hasAny,
      ),
      query,
      reply,
    )
  })
}
