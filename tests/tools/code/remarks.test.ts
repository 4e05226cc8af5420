// What the tools for code say about all that they leave out.
import { describe, expect, inject, test } from 'vitest'
import { giteaEnv, useGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { startGitHub } from '../../support/github-stand-in.js'
import { forThisTest } from '../../support/loopback.js'
import { lfsPointer, PNG } from '../../support/sample-files.js'
import { SECRETS } from '../../support/sample-secrets.js'
import { scratch } from '../../support/scratch.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)
const backend = { owner: 'acme', repo: 'backend' }

test('list_repositories matches only what it would show', async () => {
  const gateway = await useGateway(giteaEnv())
  const found = async (query) => (await gateway.call('list_repositories', { query })).text
  expect(await found('vault deploy')).toContain('acme/vault')
  expect(await found(`vault ${SECRETS.github.slice(4, 12)}`)).not.toContain('acme/vault')
  expect(await found('vault redacted')).not.toContain('acme/vault')
})

test.each([
  ['private', 'only members see it'],
  ['limited', 'only signed-in users see it'],
])('a repository of a %s organisation is not taken for public', async (visibility, audience) => {
  const owner = `${visibility}-org`
  await admin.api('POST', '/orgs', { username: owner, visibility })
  await admin.addRepository(`${owner}/app`, { private: false })
  const { text } = await (await useGateway(giteaEnv())).call('get_repository_info', { owner, repo: 'app' })
  expect(text).toContain('\nPrivate: false\n')
  expect(text).toMatch(new RegExp(`\nInternal: true; .*${audience}$`))
})

describe('read_file', () => {
  const NEXT = /Next: read_file\((.*)\)/

  async function readAll(gateway, first) {
    let text = ''
    for (let args = first; args; ) {
      const piece = await gateway.call('read_file', args)
      text += piece.text.replace('\n\n...[TRUNCATED]...', '')
      args = JSON.parse(NEXT.exec(piece.remarks)?.[1] ?? 'null')
    }
    return text
  }

  test('names the call that goes on, and no cut shows part of a secret', async () => {
    const text = `😀 один ${SECRETS.github} two\n`
    const gateway = await useGateway({ PROJECT_ROOT: scratch({ a: text }) })
    const whole = await gateway.call('read_file', { path: 'a' })
    expect(await readAll(gateway, { path: 'a', max_chars: 3 })).toBe(whole.text)
    expect((await gateway.call('read_file', { path: 'a', offset: 500 })).text).toContain('offset 500 is past the end')
  })

  test('reaches the end of a file over the size limit, at one commit', async () => {
    const text = Array.from({ length: 150_000 }, (_, n) => `line ${n}\n`).join('')
    const tree = oneCommit({ big: text })
    const { fullName } = await admin.addScratchRepository({ tree })
    const gateway = await useGateway({ ...giteaEnv(), ACCESS_TTL_SECONDS: '0' })
    const first = await gateway.call('read_file', { repo_url: `${sample.url}/${fullName}`, path: 'big' })
    tree.commit('Change', { big: 'other\n' })
    await admin.push(fullName, tree)
    expect(await readAll(gateway, JSON.parse(NEXT.exec(first.remarks)[1]))).toBe(text.slice(200_000))
  })

  test('says that an LFS pointer is one', async () => {
    const gateway = await useGateway({ PROJECT_ROOT: scratch({ a: lfsPointer('content') }) })
    expect((await gateway.call('read_file', { path: 'a' })).remarks).toContain('This is a Git LFS pointer')
  })

  test('says that the working files have no ref', async () => {
    const gateway = await useGateway({ PROJECT_ROOT: scratch({ a: 'a' }) })
    expect((await gateway.call('read_file', { path: 'a', ref: 'main' })).remarks).toContain('ref is not applied')
  })

  test("refuses a commit that GitHub serves but that is on none of the repository's refs", async () => {
    const tree = oneCommit({ a: 'old\n' })
    const old = tree.git('rev-parse', 'HEAD')
    const tip = tree.commit('Go on', { a: 'new\n' })
    const forked = tree.commit('In a fork', { a: 'forked\n' })
    tree.git('reset', '--quiet', '--hard', tip)
    const github = await forThisTest(startGitHub({ 'acme/app': tree }))
    const gateway = await useGateway({ PROJECT_ROOT: scratch(), GITHUB_API_URL: github.url })
    const read = async (ref) =>
      (await gateway.call('read_file', { repo_url: 'github.com/acme/app', path: 'a', ref })).text
    expect(await read(old.slice(0, 8))).toBe('old\n')
    expect(await read(forked)).toMatch(/^Error: .*may be a fork's commit/)
  })
})

describe('a listing', () => {
  test.each([
    ['get_file_tree', { ...backend, recursive: true }],
    ['list_files', { repo_url: `${sample.url}/acme/backend` }],
  ])('%s names the submodules that it does not enter', async (tool, args) => {
    const { remarks } = await (await useGateway(giteaEnv())).call(tool, args)
    expect(remarks).toContain('Submodules, whose files are in other repositories: vendor/shared.')
  })

  test('says that recursive has overruled a glob', async () => {
    const gateway = await useGateway(giteaEnv())
    const { remarks } = await gateway.call('get_file_tree', { ...backend, recursive: false, glob: '**/*.md' })
    expect(remarks).toContain('recursive is false')
  })

  test('says that git ignores its root', async () => {
    const gateway = await useGateway({ PROJECT_ROOT: scratch({ '.gitignore': 'build/\n', 'build/a': '' }) })
    expect((await gateway.call('list_files', { root: 'build' })).remarks).toContain('since git ignores it: build.')
  })
})

describe('a picture', () => {
  const sized = (width, height) => {
    const png = Buffer.from(PNG)
    png.writeUInt32BE(width, 16)
    png.writeUInt32BE(height, 20)
    return png
  }
  const files = {
    'tall.png': sized(1280, 9000),
    'fits.png': sized(1280, 8000),
    'heavy.png': Buffer.concat([PNG, Buffer.alloc(3_750_000)]),
    'torn.png': PNG.subarray(0, 12),
  }

  test('is shown only within the limits that a model has', async () => {
    const root = oneCommit(files, { folder: `${scratch()}/app` }).folder
    const gateway = await useGateway({ PROJECT_ROOT: root, MAX_FILE_SIZE_BYTES: '5000000' })
    const args = (filepath) => ({ owner: 'local', repo: 'app', filepath })
    const types = async (name) => (await gateway.call('get_file_contents', args(name))).content.map(({ type }) => type)
    expect(await types('fits.png')).toContain('image')
    expect(await types('torn.png')).not.toContain('image')
    expect((await gateway.call('get_file_contents', args('tall.png'))).text).toMatch(/^Error: .*1280 by 9000.*8000/)
    expect((await gateway.call('read_file', { path: 'heavy.png' })).text).toMatch(/^Error: .*3750000 bytes/)
    expect((await gateway.rest('get_file_contents', args('tall.png'))).text).toContain(
      files['tall.png'].toString('base64'),
    )
  })
})

describe('a link', () => {
  const open = async (path) => {
    const result = await (await useGateway(giteaEnv())).call('fetch', { id: `${sample.url}/acme/backend/${path}` })
    return result.structuredContent ?? result
  }

  test('with two dots diffs straight from the base', async () => {
    expect((await open('compare/feature/retry/backoff...main')).text).toContain('0 files changed')
    expect((await open('compare/feature/retry/backoff..main')).text).toContain('modified src/billing/retry.py')
  })

  test('compares the branch where a tag has its name, as Gitea does', async () => {
    expect((await open('compare/main...twin')).text).toContain('The two are the same commit.')
  })

  test.each(['tree/main/src', `blob/${sample.commits.head}/src`, 'render/branch/main/src'])(
    '%s opens',
    async (path) => {
      expect((await open(path)).text).toContain('src/billing/')
    },
  )

  test.each([
    ['commits/branch/main?page=3', 'page=3'],
    ['branches?q=retry', 'q=retry'],
    [
      'compare/main...feature/retry/backoff?whitespace=ignore-all&style=split&files=a',
      'whitespace=ignore-all, files=a',
    ],
  ])('%s says what it does not apply', async (path, names) => {
    expect((await open(path)).metadata.remarks).toContain(`Not applied from the link: ${names}.`)
  })

  test('that searches commits is refused', async () => {
    expect((await open('commits/branch/main/search?q=x')).text).toMatch(/^Error: That link searches commit messages/)
  })
})

test('an author matches only as shown', async () => {
  const tree = oneCommit({ a: 'a' }, { folder: `${scratch()}/app` })
  tree.commit('Change', { a: 'b' }, [`--author=${SECRETS.github} <bot@example.org>`])
  const gateway = await useGateway({ PROJECT_ROOT: tree.folder })
  const by = async (author) => (await gateway.call('list_commits', { owner: 'local', repo: 'app', author })).text
  expect(await by('bot@')).toContain('Change')
  expect(await by(SECRETS.github.slice(0, 8))).toContain('No commit matches.')
})

test('a glob that starts with ! picks the rest, in every tool', async () => {
  const tree = oneCommit({ 'src/a.go': 'x', 'src/a_test.go': 'x' }, { folder: `${scratch()}/app` })
  const gateway = await useGateway({ PROJECT_ROOT: tree.folder })
  const app = { owner: 'local', repo: 'app', glob: '!**/*_test.go' }
  expect((await gateway.call('get_file_tree', app)).text).toMatch(/:\n\nsrc\/\nsrc\/a.go$/)
  expect((await gateway.call('list_files', { glob: '!*_test.go' })).text).toBe('src/a.go')
  expect((await gateway.call('search_code', { query: 'x', glob: '!*.go,!docs' })).remarks).toContain('!{a,b}')
})
