// The routes of GitHub's REST API that the gateway uses, answered from git repositories on disk.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { serveOnLoopback } from './loopback.js'

/** `repositories` maps `owner/name` to a work tree. Tests may change `renamed`, `maxTreeEntries` and `intercept`. */
export async function startGitHub(repositories) {
  const github = { renamed: {}, maxTreeEntries: 100_000, intercept: () => undefined }
  const server = await serveOnLoopback((request) => {
    const reply = github.intercept(request) ?? answer(request)
    const body = reply.json ? JSON.stringify(reply.json) : (reply.body ?? '')
    const etag = `"${createHash('sha1').update(body).digest('hex')}"`
    if (reply.status) return { ...reply, body }
    return request.headers['if-none-match'] === etag ? { status: 304 } : { headers: { etag }, body }
  })

  function answer({ url, headers }) {
    const names = Object.keys(repositories)
    const [, asked, byId, rest] = /^\/(?:repos\/([^/]+\/[^/]+)|repositories\/(\d+))(.*)$/.exec(url) ?? []
    const moved = github.renamed[asked]
    if (moved)
      return { status: 301, headers: { location: `${server.url}/repositories/${names.indexOf(moved)}${rest}` } }
    const name = names[byId] ?? names.find((known) => known.toLowerCase() === asked?.toLowerCase())
    try {
      const run = (...words) =>
        execFileSync('git', words, { cwd: repositories[name].folder, maxBuffer: 2 ** 28, stdio: 'pipe' })
      if (rest !== '') return objectReply(run, rest, headers.accept)
      const default_branch = String(run('symbolic-ref', '--short', 'HEAD')).trim()
      return { json: { id: names.indexOf(name), full_name: name, default_branch, private: false, html_url: '' } }
    } catch {
      return { status: 404, json: { message: 'Not Found' } }
    }
  }

  function objectReply(run, rest, accept) {
    const [, base, head] = /^\/compare\/(\w+)\.{3}(\w+)/.exec(rest) ?? []
    if (base) {
      const isAhead = String(run('rev-list', '--max-count=1', head, `^${base}`)) !== ''
      return { json: { status: isAhead ? 'ahead' : base === head ? 'identical' : 'behind' } }
    }
    const [, route, id, query] = /^\/(?:git\/)?([\w-]+)\/(\w+)(\?recursive=.*)?$/.exec(rest)
    const git = (...words) => String(run(...words)).trim()
    if (route === 'blobs' && accept.includes('raw')) return { body: run('cat-file', 'blob', id) }
    if (route === 'commits' && accept.includes('sha')) return { body: git('rev-parse', '--verify', `${id}^{commit}`) }
    if (route === 'tags') {
      const [, sha, type] = /object (\w+)\ntype (\w+)/.exec(git('cat-file', 'tag', id))
      return { json: { object: { sha, type } } }
    }
    if (route === 'matching-refs') {
      if (git('for-each-ref') === '') return { status: 409, json: { message: 'Git Repository is empty.' } }
      const lines = git('for-each-ref', `refs/${id}`).split('\n').filter(Boolean)
      return { json: lines.map((line) => line.split(/\s/)).map(([sha, type, ref]) => ({ ref, object: { sha, type } })) }
    }
    if (route !== 'trees') throw new Error('No such route')
    const tree = git('ls-tree', '-zl', ...(query ? ['-rt'] : []), id)
      .split('\0')
      .filter(Boolean)
      .map((line) => /^(\d+) (\w+) (\w+) +(\S+)\t(.*)$/s.exec(line))
      .map(([, mode, type, sha, size, path]) => ({
        path,
        mode,
        type,
        sha,
        ...(type === 'blob' && { size: Number(size) }),
      }))
    const truncated = Boolean(query) && tree.length > github.maxTreeEntries
    return { json: { sha: id, truncated, tree: truncated ? tree.slice(0, github.maxTreeEntries) : tree } }
  }

  return Object.assign(github, server)
}
