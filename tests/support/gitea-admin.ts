import { createHash, randomUUID } from 'node:crypto'
import { until } from './scratch.js'

export const ADMIN = 'keeper'
export const BOT = 'ai-bot'
export const PASSWORD = 'only-for-tests'

async function request(url, authorization, method, path, body) {
  const headers = { authorization, 'content-type': 'application/json' }
  const response = await fetch(`${url}/api/v1${path}`, { method, headers, body: body && JSON.stringify(body) })
  const text = await response.text()
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`)
  return text ? JSON.parse(text) : undefined
}

export async function createToken(url, user, scopes) {
  const login = `Basic ${btoa(`${user}:${PASSWORD}`)}`
  return (await request(url, login, 'POST', `/users/${user}/tokens`, { name: randomUUID(), scopes })).sha1
}

/** Changes a Gitea, real or stand-in, as its administrator. */
export function giteaAdmin({ url, adminToken }) {
  const api = (method, path, body) => request(url, `token ${adminToken}`, method, path, body)

  async function push(fullName, tree, refs = ['refs/heads/*', 'refs/tags/*']) {
    const header = `http.extraHeader=Authorization: token ${adminToken}`
    await tree.gitAsync('-c', header, 'push', '--quiet', '--force', `${url}/${fullName}.git`, ...refs)
    await until(`the push to ${fullName}`, async () => !(await api('GET', `/repos/${fullName}`)).empty)
  }

  async function addRepository(fullName, { tree, readable = true, lfs = [], ...fields } = {}) {
    const [owner, name] = fullName.split('/')
    await api('POST', `/orgs/${owner}/repos`, { name, private: true, default_branch: 'main', ...fields })
    if (readable) await api('PUT', `/repos/${fullName}/collaborators/${BOT}`, { permission: 'read' })
    for (const body of lfs) {
      const object = `${createHash('sha256').update(body).digest('hex')}/${Buffer.byteLength(body)}`
      const headers = { authorization: `Basic ${btoa(`${ADMIN}:${adminToken}`)}` }
      const upload = await fetch(`${url}/${fullName}.git/info/lfs/objects/${object}`, { method: 'PUT', headers, body })
      if (!upload.ok) throw new Error(`LFS upload: ${upload.status}`)
    }
    if (!tree) return
    await push(fullName, tree)
    // Gitea 1.27 makes the first branch of the first push the default.
    const { default_branch = 'main' } = fields
    const isKept = async () => (await api('GET', `/repos/${fullName}`)).default_branch === default_branch
    if ((await isKept()) || !tree.git('branch', '--list', default_branch)) return
    // It answers 500 while its jobs for the push are still queued.
    await until('the default branch', () => api('PATCH', `/repos/${fullName}`, { default_branch }))
  }

  /** A repository that one test may change as it likes. */
  async function addScratchRepository(options) {
    const repo = `r${randomUUID().slice(0, 8)}`
    await addRepository(`scratch/${repo}`, options)
    return { name: { owner: 'scratch', repo }, fullName: `scratch/${repo}` }
  }

  const revoke = (fullName) => api('DELETE', `/repos/${fullName}/collaborators/${BOT}`)
  return { api, push, addRepository, addScratchRepository, revoke }
}
