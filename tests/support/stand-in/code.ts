import { posix } from 'node:path'
import { fail, findRepository, git, gitText, mayReadUnit, REPO } from './repositories.js'

const TREE_PAGE = 1000

const resolve = (repository, name) => gitText(repository, 'rev-parse', '--verify', '--quiet', '--end-of-options', name)

export function codeRoutes(app, state) {
  const get = (path, answer) =>
    app.get(REPO + path, (request, reply) => {
      const repository = findRepository(state, request)
      if (!mayReadUnit(repository, request, 'has_code')) throw fail(403, 'user should have specific read permission')
      return answer(repository, request, reply)
    })

  get('/git/refs', async (repository) => {
    const listed = await gitText(repository, 'for-each-ref', '--format=%(refname) %(objecttype) %(objectname)')
    if (!listed) throw fail(404, 'not found')
    return listed
      .split('\n')
      .map((line) => line.split(' '))
      .map(([ref, type, sha]) => ({ ref, object: { type, sha } }))
  })

  get('/git/trees/:tree', async (repository, { params, query: { recursive, page = 1 } }) => {
    const sha = await resolve(repository, params.tree)
    const listed =
      sha && (await git(repository, 'ls-tree', '-z', '-l', ...(recursive === 'true' ? ['-r', '-t'] : []), sha))
    if (!listed) throw fail(400, 'sha not found')
    const entries = [...listed.toString().matchAll(/(\d+) (\w+) (\w+) +(\S+)\t([^\0]+)\0/g)].map(
      ([, mode, type, id, size, path]) => ({ path, mode, type, size: Number(size) || 0, sha: id }),
    )
    const tree = entries.slice((page - 1) * TREE_PAGE, page * TREE_PAGE)
    return {
      sha,
      tree: tree.length > 0 ? tree : null,
      truncated: entries.length > TREE_PAGE,
      total_count: entries.length,
    }
  })

  get('/git/blobs/:sha', async (repository, { params: { sha } }) => {
    const content = await git(repository, 'cat-file', 'blob', sha)
    if (!content) throw fail(400, 'object does not exist')
    return { sha, size: content.length, encoding: 'base64', content: content.toString('base64') }
  })

  async function fileAt(repository, { params, query: { ref = '' } }) {
    const named = (await resolve(repository, `refs/heads/${ref}`)) ?? (await resolve(repository, `refs/tags/${ref}`))
    // Any other name silently means the default branch.
    const commit = named ?? (/^[0-9a-f]{40,64}$/.test(ref) ? ref : 'HEAD')
    const content = await git(repository, 'cat-file', 'blob', `${commit}:${posix.resolve('/', params['*']).slice(1)}`)
    if (!content) throw fail(404, 'getBlobForEntry')
    return content
  }

  get('/raw/*', fileAt)
  get('/media/*', async (repository, request) => {
    const content = await fileAt(repository, request)
    return repository.lfs.get(/^oid sha256:(\w+)$/m.exec(content.toString())?.[1]) ?? content
  })
}
