// The guarded reader, as the author of a new tool would use it.
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { startCall } from '../../src/core/call.js'
import { botIdentity } from '../../src/core/identity.js'
import { nameOf } from '../../src/core/links.js'
import { giteaEnv } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { contextOf } from '../support/sample-context.js'
import { SECRETS } from '../support/sample-secrets.js'
import { scratch } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const FILES = {
  'secrets/db.txt': SECRETS.inDeniedFile,
  'secrets/deep/api.txt': SECRETS.inDeniedFile,
  'docs/db.txt': `see ${SECRETS.github}`,
}
const admin = giteaAdmin(inject('sample'))
let folder
let onGitea
beforeAll(async () => {
  const tree = oneCommit(FILES, { folder: join(scratch(), 'app') })
  folder = tree.folder
  onGitea = (await admin.addScratchRepository({ tree })).fullName
})
afterAll(() => admin.api('DELETE', `/repos/${onGitea}`))

const ofCommit = async ({ repositories }, name) => (await repositories.open(nameOf(name))).requireTree(undefined)

describe.each([
  ['a commit on Gitea', giteaEnv, (context) => ofCommit(context, onGitea)],
  ['a commit on disk', () => ({ PROJECT_ROOT: folder }), (context) => ofCommit(context, 'local/app')],
  ['working files', () => ({ PROJECT_ROOT: folder }), (context) => context.openProject({})],
])('in %s', (_where, env, open) => {
  async function start() {
    const call = startCall(botIdentity(inject('sample')), new AbortController().signal)
    const tree = await open(contextOf({ ...env(), DENIED_PATHS: '/secrets/' }, call))
    return {
      tree,
      trace: call.trace,
      servedPaths: () => [...call.trace.served.values()].flatMap((paths) => [...paths]),
    }
  }

  test('listing a denied folder and reading each entry is refused', async () => {
    const { tree, servedPaths } = await start()
    const files = (await tree.list('secrets', { depth: Infinity })).entries.filter(({ kind }) => kind === 'file')
    expect(files.map(({ path }) => path).sort()).toEqual(['secrets/db.txt', 'secrets/deep/api.txt'])
    for (const { path } of files) await expect(tree.read(path)).rejects.toMatchObject({ denial: 'path_denied' })
    expect(servedPaths()).toEqual([])
  })

  test.each(['./secrets//db.txt', 'docs/../secrets/db.txt', '<U+0073>ecrets/db.txt'])(
    '%s is refused too',
    async (path) => {
      const { tree } = await start()
      await expect(tree.read(path)).rejects.toMatchObject({ denial: 'path_denied' })
    },
  )

  test('the same loop reads an open folder, redacted and recorded', async () => {
    const { tree, trace, servedPaths } = await start()
    const texts = []
    for (const { path } of (await tree.list('docs', { depth: 1 })).entries)
      texts.push((await tree.read(path)).text().toString())
    expect(texts).toEqual([expect.stringMatching(/^see \[REDACTED:[\w-]+\]$/)])
    expect(servedPaths()).toEqual(['docs/db.txt'])
    expect(trace.maskedSecrets).toBe(1)
  })
})

test('a diff of a commit that no revision has led to is refused', async () => {
  const repository = await contextOf({ PROJECT_ROOT: folder }).repositories.open(nameOf('local/app'))
  const revision = await repository.requireRevision(undefined)
  await expect((await repository.history()).changes(undefined, revision.commit)).rejects.toThrow(TypeError)
  expect((await (await repository.history(revision)).changes(undefined, revision.commit)).files).toHaveLength(3)
})

test('a suggestion does not tell whether a denied file that git ignores exists', async () => {
  const PROJECT_ROOT = scratch({ '.gitignore': '*.tmp', 'secrets/prod.tmp': 'x', 'secrets/notes.md': 'x' })
  const tree = await contextOf({ PROJECT_ROOT, DENIED_PATHS: 'secrets/' }).openProject({})
  const errorFor = (name) => tree.read(`secretz/${name}`).catch(({ message }) => message.replace(name, 'NAME'))
  expect(await errorFor('prod.tmp')).toBe(await errorFor('test.tmp'))
})
