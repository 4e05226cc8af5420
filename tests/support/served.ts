import { join } from 'node:path'
import { inject, onTestFinished } from 'vitest'
import { giteaEnv, mirroredEnv, useGateway } from './gateway.js'
import { giteaAdmin } from './gitea-admin.js'
import { scratch } from './scratch.js'
import { workTree } from './work-tree.js'

export const MODES = ['local', 'mirrored', 'without a cache']

export const appTree = () => workTree({ folder: join(scratch(), 'app') })

/** Makes a work tree the only repository that is served, for one test. `push` publishes later commits. */
export async function publish(mode, tree) {
  if (mode === 'local')
    return {
      name: { owner: 'local', repo: 'app' },
      fullName: 'local/app',
      env: { PROJECT_ROOT: tree.folder },
      push() {},
    }
  const admin = giteaAdmin(inject('sample'))
  const { name, fullName } = await admin.addScratchRepository({ tree })
  onTestFinished(() => admin.api('DELETE', `/repos/${fullName}`))
  const env = { ...(mode === 'mirrored' ? mirroredEnv() : giteaEnv()), ALLOWED_REPOS: fullName }
  return { name, fullName, env, push: () => admin.push(fullName, tree) }
}

/** A gateway for that repository, with a short way to call each tool that gives content. */
export async function serve(mode, tree, settings = {}) {
  const published = await publish(mode, tree)
  const { name } = published
  const gateway = await useGateway({ ...published.env, ...settings })
  const text = async (tool, args) => (await gateway.call(tool, args)).text
  return {
    ...published,
    gateway,
    text,
    read: (filepath, ref) => text('get_file_contents', { ...name, filepath, ref }),
    blame: (filepath, ref) => text('get_blame', { ...name, filepath, ref }),
    diff: (sha, path) => text('get_commit', { ...name, ref: sha, path }),
    grep: (query, more) => text('search_code', { ...name, query, ...more }),
    /** The paths that `search` finds. */
    ranked: async (query) =>
      JSON.parse(await text('search', { query }))
        .results.map(({ title }) => title.slice(published.fullName.length + 1))
        .sort(),
  }
}
