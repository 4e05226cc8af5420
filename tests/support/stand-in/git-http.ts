import { spawn } from 'node:child_process'
import { buffer } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import { queueRuns } from './actions.js'
import { followPush } from './pulls.js'
import { fail, findRepository, gitText, mayReadUnit } from './repositories.js'

function serve(service, repository, request, ...words) {
  const env = { PATH: process.env.PATH, GIT_PROTOCOL: request.headers['git-protocol'] }
  const anyCommit = ['-c', 'uploadpack.allowAnySHA1InWant=true']
  const child = spawn(
    'git',
    [...anyCommit, service.replace('git-', ''), '--stateless-rpc', ...words, repository.gitDir],
    { env },
  )
  child.stdin.on('error', () => {})
  child.stdin.end(request.headers['content-encoding'] === 'gzip' ? gunzipSync(request.body) : request.body)
  return buffer(child.stdout)
}

/** Git's smart HTTP protocol, served by git itself. */
export function gitRoutes(app, state) {
  function open(request, service) {
    const repository = findRepository(state, request)
    if (!mayReadUnit(repository, request, 'has_code') && !request.isAdmin) throw fail(404, 'Repository not found')
    if (service !== 'git-upload-pack' && !request.isAdmin) throw fail(403, 'User permission denied')
    return repository
  }

  app.get('/:owner/:repo/info/refs', async (request, reply) => {
    const { service } = request.query
    const refs = await serve(service, open(request, service), request, '--advertise-refs')
    const greeting = `# service=${service}\n`
    reply.type(`application/x-${service}-advertisement`)
    return Buffer.concat([Buffer.from(`${(greeting.length + 4).toString(16).padStart(4, '0')}${greeting}0000`), refs])
  })

  for (const service of ['git-upload-pack', 'git-receive-pack']) {
    app.post(`/:owner/:repo/${service}`, async (request, reply) => {
      const repository = open(request, service)
      const result = await serve(service, repository, request)
      if (service === 'git-receive-pack') {
        const gitBytes = Number(await gitText(repository, 'rev-list', '--all', '--objects', '--disk-usage'))
        repository.size = Math.ceil(
          [...repository.lfs.values()].reduce((sum, { length }) => sum + length, gitBytes) / 1024,
        )
        repository.updated_at = new Date().toISOString().replace(/\.\d+/, '')
        repository.empty = !(await gitText(repository, 'show-ref'))
        repository.language = /\.py$/m.test(await gitText(repository, 'ls-tree', '-r', 'HEAD')) ? 'Python' : ''
        await Promise.all([queueRuns(state, repository), followPush(repository)])
      }
      return reply.type(`application/x-${service}-result`).send(result)
    })
  }
}
