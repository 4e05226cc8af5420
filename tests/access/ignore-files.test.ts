import { spawnSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, inject, test } from 'vitest'
import { IgnoreFile } from '../../src/core/ignore-file.js'
import { useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { scratch } from '../support/scratch.js'
import { appTree, MODES, serve } from '../support/served.js'
import { oneCommit, workTree } from '../support/work-tree.js'

const ON = { IGNORE_FILES: '.aiignore,.cursorignore', ACCESS_TTL_SECONDS: '0' }
const HIDDEN = 'walrus plans\n'
const BY_TOP_FILE = 'denied by the ignore file ".aiignore"'
const CANNOT_APPLY = 'IGNORE_FILES cannot be applied'

function treeOf(...commits) {
  const tree = appTree()
  return [tree, ...commits.map((files) => tree.commit('Change', files))]
}

describe.each(MODES)('%s', (mode) => {
  const hasIndex = mode !== 'without a cache'

  test("the default branch's file denies at an older commit and on a branch without it", async () => {
    const [tree, old] = treeOf({ 'plans/a.md': HIDDEN, 'open.md': 'walrus facts\n' }, { '.aiignore': 'plans/\n' })
    tree.git('branch', 'other', old)
    const served = await serve(mode, tree, ON)
    for (const ref of [undefined, old, 'other']) {
      expect(await served.read('plans/a.md', ref)).toContain(BY_TOP_FILE)
      expect(await served.blame('plans/a.md', ref)).toContain(BY_TOP_FILE)
      const found = await served.grep('walrus', { ref })
      expect(found).toContain('1 match in 1 file')
      expect(found).toContain('1 file on the deny list')
    }
    const diff = await served.diff(old)
    expect(diff).toContain('the path is denied by .aiignore')
    expect(diff).not.toContain(HIDDEN.trim())
    expect(diff).toContain('+walrus facts')
    expect(await served.text('fetch', { id: `${served.fullName}@${old}:plans/a.md` })).toContain(BY_TOP_FILE)
    if (hasIndex) expect(await served.ranked('walrus')).toEqual(['open.md'])
    if (mode === 'local') return
    const repo_url = `${inject('sample').url}/${served.fullName}`
    expect(await served.text('read_file', { repo_url, ref: 'other', path: 'plans/a.md' })).toContain(BY_TOP_FILE)
  })

  test('a push shows at once, at a commit whose answers were cached', async () => {
    const [tree, ref] = treeOf({ 'docs/a.md': HIDDEN })
    const served = await serve(mode, tree, ON)
    const answers = async () => [await served.read('docs/a.md', ref), await served.grep('walrus', { ref })]
    const open = await answers()
    expect(open).toEqual([expect.stringContaining(HIDDEN.trim()), expect.stringContaining('1 match')])
    tree.commit('Hide', { 'docs/.cursorignore': '/a.md\n' })
    await served.push()
    expect(await answers()).toEqual([
      expect.stringContaining('ignore file "docs/.cursorignore"'),
      expect.stringContaining('1 file on the deny list'),
    ])
    tree.commit('Show', { 'docs/.cursorignore': null })
    await served.push()
    expect(await answers()).toEqual(open)
  })

  test.each([
    ['binary', Buffer.from([0, 1, 2, 255, 3]), 'it is not text'],
    ['too large', `${'#'.repeat(3000)}\n`, 'larger than MAX_FILE_SIZE_BYTES'],
    ['a broken link', { linkTo: 'gone' }, 'nor a link to one'],
    ['a link to a denied file', { linkTo: '.env' }, 'links to a denied file'],
  ])('a file that is %s refuses all content', async (_what, content, why) => {
    const [tree, commit] = treeOf({ 'a.md': HIDDEN, '.env': 'A=b', '.aiignore': content })
    const served = await serve(mode, tree, { ...ON, MAX_FILE_SIZE_BYTES: '2000' })
    const everywhere = served.text('search_code', { query: 'walrus' })
    for (const text of await Promise.all([
      served.read('a.md'),
      served.diff(commit),
      served.grep('walrus'),
      everywhere,
    ])) {
      expect(text).toContain(CANNOT_APPLY)
      expect(text).toContain(why)
      expect(text).not.toContain(HIDDEN.trim())
    }
  })
})

test('without the setting, such a file denies nothing', async () => {
  const [tree] = treeOf({ 'a.md': HIDDEN, '.aiignore': '*' })
  expect(await (await serve('local', tree)).read('a.md')).toContain(HIDDEN.trim())
})

test('a file on another branch denies nothing', async () => {
  const [tree] = treeOf({ 'a.md': HIDDEN })
  tree.git('checkout', '-b', 'other')
  tree.commit('Hide', { '.aiignore': '*' })
  tree.git('checkout', 'main')
  expect(await (await serve('local', tree, ON)).read('a.md', 'other')).toContain(HIDDEN.trim())
})

test('"!" includes again only what the same file excluded, and no exception undoes a file', async () => {
  const paths = ['keep.md', 'drop.md', 'sub/drop.md', '.env', 'a.sql', 'other.txt']
  const [tree] = treeOf({
    ...Object.fromEntries(paths.map((path) => [path, HIDDEN])),
    '.aiignore': '*.md\n!keep.md\n!.env\n!a.sql\n!other.txt\n',
    '.cursorignore': { linkTo: 'list' },
    list: 'other.txt\n!drop.md\n',
    'sub/.aiignore': '!drop.md\n',
  })
  const served = await serve('local', tree, { ...ON, DENIED_PATHS: '*.sql', DENIED_PATHS_EXCEPT: 'drop.md' })
  for (const path of paths) expect((await served.read(path)).includes(HIDDEN.trim()), path).toBe(path === 'keep.md')
  expect(await served.ranked('walrus')).toEqual(['keep.md'])
})

test('a missing default branch refuses all content', async () => {
  const [tree] = treeOf({ 'a.md': HIDDEN })
  tree.git('checkout', '--orphan', 'unborn')
  const served = await serve('local', tree, ON)
  expect(await served.read('a.md', 'main')).toContain(CANNOT_APPLY)
  expect(await served.text('read_file', { path: 'a.md' })).toContain(CANNOT_APPLY)
})

test('a diff does not show an ignored file under its new name', async () => {
  const [tree, , moved] = treeOf(
    { 'a.md': HIDDEN, 'b.md': 'x\n', '.aiignore': 'a.md' },
    { 'a.md': null, 'b.md': HIDDEN },
  )
  expect(await (await serve('local', tree, ON)).diff(moved)).toContain('it may be a denied file under a new name')
})

test("a review's quote is denied, or masked as its file's kind", async () => {
  const [tree] = treeOf({ '.aiignore': 'plans.md' })
  tree.git('checkout', '-b', 'work')
  const files = { 'plans.md': HIDDEN, 'a.ini': 'db_password = marmalade\n', 'a.py': 'db_password = gooseberry\n' }
  const commit_id = tree.commit('Work', { ...files, '.aiignore': null })
  tree.git('checkout', 'main')
  const served = await serve('mirrored', tree, ON)
  const { api } = giteaAdmin(inject('sample'))
  const { number } = await api('POST', `/repos/${served.fullName}/pulls`, { title: 'Work', head: 'work', base: 'main' })
  const comments = Object.keys(files).map((path) => ({ path, body: 'Why?', new_position: 1 }))
  await api('POST', `/repos/${served.fullName}/pulls/${number}/reviews`, {
    event: 'COMMENT',
    body: 'Hm',
    commit_id,
    comments,
  })
  const text = await served.text('get_pull_request', { ...served.name, number })
  expect(text).toContain('the path is denied by .aiignore')
  expect(text).toContain('db_password = gooseberry')
  expect(text).not.toMatch(/walrus|marmalade/)
})

describe('working files', () => {
  const reader = async (env) => {
    const gateway = await useGateway({ ...ON, ...env })
    return async (path) => (await gateway.call('read_file', { path })).text
  }

  test('are denied by the committed file and by the one on disk, also through a link', async () => {
    const [tree] = treeOf({
      '.aiignore': '/a.md',
      'a.md': HIDDEN,
      'b.md': HIDDEN,
      'c.md': HIDDEN,
      l: { linkTo: 'a.md' },
    })
    rmSync(join(tree.folder, '.aiignore'))
    writeFileSync(join(tree.folder, '.cursorignore'), '/b.md')
    const read = await reader({ PROJECT_ROOT: join(tree.folder, '..') })
    expect(await read('app/a.md')).toContain(BY_TOP_FILE)
    expect(await read('app/l')).toContain(BY_TOP_FILE)
    expect(await read('app/b.md')).toContain('ignore file "app/.cursorignore"')
    expect(await read('app/c.md')).toContain(HIDDEN.trim())
  })

  test('do not tell whether a denied one exists', async () => {
    const read = await reader({ PROJECT_ROOT: scratch({ '.aiignore': '*.tmp', 'x/here.tmp': HIDDEN }) })
    expect(await read('x/gone.tmp')).toBe((await read('x/here.tmp')).replace('here', 'gone'))
  })

  test('do not tell a closed repository from a missing one, and obey a file above an open one', async () => {
    const PROJECT_ROOT = scratch({ '.aiignore': '*.tmp' })
    for (const name of ['closed', 'open'])
      oneCommit({ '.aiignore': '*.md', 'a.tmp': HIDDEN }, { folder: join(PROJECT_ROOT, name) })
    const read = await reader({ PROJECT_ROOT, ALLOWED_REPOS: 'local/open' })
    for (const name of ['a.md', 'a.tmp'])
      expect(await read(`closed/${name}`)).toBe((await read(`absent/${name}`)).replace('absent', 'closed'))
    expect(await read('open/a.tmp')).toContain(BY_TOP_FILE)
  })

  test.each([
    ['a byte-order mark and CRLF', Buffer.from('\ufeffä.md\r\nx\r\n')],
    ['UTF-16', Buffer.from('\ufeffä.md\r\n', 'utf16le')],
    ['CR', Buffer.from('x\rä.md\r')],
    ['another case, NFD and blanks', Buffer.from('  A\u0308.MD\t\n')],
  ])('are denied by a file with %s', async (_form, bytes) => {
    const read = await reader({ PROJECT_ROOT: scratch({ '.aiignore': bytes, 'ä.md': HIDDEN }) })
    expect(await read('ä.md')).toContain(BY_TOP_FILE)
  })
})

test.each([
  ['a'.repeat(600), 'line 1 is too long'],
  ['# x\n[[:digit:]].md', 'line 2 has a class'],
  ['a\n'.repeat(2001), 'more than 2000 patterns'],
  ['# ü\nä', 'line 2 has letters in an unknown code page'],
])('a line that cannot be applied is an error (%#)', (text, message) => {
  expect(() => new IgnoreFile(text, true)).toThrow(message)
})

test('an ignore file excludes what git does', () => {
  const { folder } = workTree()
  const name = fc.constantFrom('a', 'b', 'ab', 'a.c')
  const part = fc.oneof(name, fc.constantFrom('*', '**', 'a*', '*.c', '?', '[ab]', '[!a]b'))
  const joined = (each) => fc.array(each, { minLength: 1, maxLength: 3 }).map((parts) => parts.join('/'))
  const line = fc.tuple(fc.constantFrom('', '', '!', '/', '!/'), joined(part), fc.constantFrom('', '', '/'))
  const property = fc.property(
    fc.array(line, { maxLength: 4 }),
    fc.array(joined(name), { minLength: 8 }),
    (lines, paths) => {
      const text = lines.map((parts) => parts.join('')).join('\n')
      writeFileSync(join(folder, '.gitignore'), text)
      const { stdout } = spawnSync('git', ['check-ignore', ...paths], { cwd: folder, encoding: 'utf8' })
      const file = new IgnoreFile(text)
      expect(paths.filter((path) => file.excludes(path))).toEqual(stdout.split('\n').filter(Boolean))
    },
  )
  fc.assert(property)
})
