import { fail, findRepository, gitText, mayReadUnit, pageOf, REPO } from './repositories.js'

const FORMAT = '--format=%H%x00%P%x00%an%x00%ae%x00%aI%x00%cn%x00%ce%x00%cI%x00%B%x01'

async function log(repository, ...words) {
  const text = await gitText(repository, 'log', FORMAT, ...words)
  return text
    ?.split('\x01')
    .slice(0, -1)
    .map((record) => {
      const [sha, parents, ...fields] = record.trimStart().split('\0')
      const person = ([name, email, date]) => ({ name, email, date })
      return {
        sha,
        parents: parents
          .split(' ')
          .filter(Boolean)
          .map((id) => ({ sha: id })),
        commit: { author: person(fields), committer: person(fields.slice(3)), message: fields[6], verification: null },
      }
    })
}

export function historyRoutes(app, state) {
  const get = (path, answer) =>
    app.get(REPO + path, (request, reply) => {
      const repository = findRepository(state, request)
      if (!mayReadUnit(repository, request, 'has_code')) throw fail(403, 'user should have specific read permission')
      return answer(repository, request, reply)
    })

  get('/git/commits/:ref', async (repository, { params: { ref } }) => {
    if (/[~^:]/.test(ref)) throw fail(422, 'no valid ref or sha')
    const [found] = (await log(repository, '-1', '--end-of-options', `${ref}^{commit}`, '--')) ?? []
    if (!found) throw fail(404, 'not found')
    const isSigned = /^gpgsig/m.test(await gitText(repository, 'cat-file', 'commit', found.sha))
    found.commit.verification = {
      verified: false,
      reason: `gpg.error.${isSigned ? 'no_gpg_keys_found' : 'not_signed_commit'}`,
      signer: null,
    }
    return found
  })

  get('/commits', async (repository, { query }, reply) => {
    if (repository.empty) throw fail(409, 'Git Repository is empty.')
    const commits = await log(
      repository,
      query.sha,
      ...(query.not ? ['--not', query.not] : []),
      '--',
      ...(query.path ? [query.path] : []),
    )
    if (!commits || (query.path && commits.length === 0)) throw fail(404, 'FileCommitsCount')
    return pageOf(commits, query, reply)
  })

  app.post(`${REPO}/statuses/:sha`, (request) => {
    const { state: status, ...rest } = request.body
    const { statuses } = findRepository(state, request)
    statuses.push({
      id: statuses.length + 1,
      sha: request.params.sha,
      status,
      description: '',
      target_url: '',
      ...rest,
    })
    return {}
  })

  get('/commits/:sha/status', ({ statuses }, { params, query }, reply) => {
    const latest = new Map(statuses.filter(({ sha }) => sha === params.sha).map((each) => [each.context, each]))
    const found = pageOf([...latest.values()].reverse(), query, reply)
    // Like Gitea, it combines only the page.
    const has = (...states) => found.some(({ status }) => states.includes(status))
    const unlessFailed = has('pending') || found.length === 0 ? 'pending' : 'success'
    return {
      state: has('error', 'failure', 'warning') ? 'failure' : unlessFailed,
      statuses: found.length > 0 ? found : null,
    }
  })
}
