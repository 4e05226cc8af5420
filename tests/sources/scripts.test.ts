// Text in any script and encoding, and what Gitea's pages show of history, alike on every source.
import { join } from 'node:path'
import iconv from 'iconv-lite'
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { giteaEnv, mirroredEnv, startGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { scratch } from '../support/scratch.js'
import { workTree } from '../support/work-tree.js'

const code = (comment, value = 1) => `int main(void) {\n  // ${comment}\n  return ${value};\n}\n`
/** No guess could get the last four: the words are too short, or the code page too rare. */
const FILES = [
  ['uart.c', '初始化串口', 'gbk', 'a guess'],
  ['query.c', 'Проверяем параметры запроса', 'windows-1251', 'a guess'],
  ['users.c', 'Načtení uživatelů', 'windows-1250', 'a guess'],
  ['cookie.c', '-*- coding: cp850 -*- Größe', 'cp850', 'declared in the file itself'],
  ['dos/deep/a.c', 'Fußgänger', 'cp850', 'declared in .gitattributes'],
  ['mac/b.c', 'déjà', 'macroman', 'declared in .editorconfig'],
  ['mac/inner/c.c', 'Žluťoučký', 'cp852', 'declared in .editorconfig'],
]
const GUIDE = 'ガイド.md'
const OLD_GUIDE = 'docs/résumé.md'

const root = scratch()
const tree = workTree({ folder: join(root, 'texts') })
const encoded = (value) =>
  Object.fromEntries(FILES.map(([path, comment, encoding]) => [path, iconv.encode(code(comment, value), encoding)]))
tree.commit('Start', {
  ...encoded(1),
  '.gitattributes': 'dos/** text encoding=cp850\n',
  '.editorconfig': '[*]\ncharset = utf-8\n[mac/**.c]\ncharset = macroman\n',
  'mac/inner/.editorconfig': '[*.{c,h}]\ncharset = cp852\n',
  'same/a.c': iconv.encode(code('Fußgänger', 2), 'cp850'),
  'style.js': 'let a=1\nlet b=2\n',
})
const edit = tree.commit('Return two', encoded(2))
tree.commit('Add guides', { [GUIDE.normalize('NFD')]: 'guide\n', [OLD_GUIDE.normalize('NFD')]: 'old\n' }, [
  '--author=Émile Zola <e@example.org>',
])
tree.git('branch', 'café'.normalize('NFD'))
const reformat = tree.commit('Reformat', { 'style.js': 'let a = 1\nlet b = 2\n', [OLD_GUIDE.normalize('NFD')]: null })
tree.commit('Ignore it', { '.git-blame-ignore-revs': `# Style\n${reformat} # here\n\n${'1'.repeat(40)}\n` })
tree.git('switch', '--quiet', '-c', 'faulty')
tree.commit('Shorten it', { '.git-blame-ignore-revs': `${reformat.slice(0, 8)}\n` })
tree.git('switch', '--quiet', 'main')

let remote
beforeAll(async () => {
  remote = (await giteaAdmin(inject('sample')).addScratchRepository({ tree })).name
})

describe.each([
  ["Gitea's API", giteaEnv, false],
  ['a mirror', mirroredEnv, true],
  ['git on disk', () => ({ PROJECT_ROOT: root }), true],
])('from %s', (source, env, hasGit) => {
  const isLocal = source === 'git on disk'
  let gateway
  beforeAll(async () => {
    gateway = await startGateway(env())
  })
  afterAll(() => gateway.stop())
  const call = (tool, args) =>
    gateway.call(tool, { ...(isLocal ? { owner: 'local', repo: 'texts' } : remote), ...args })

  describe.each(FILES)('%s', (path, comment, _encoding, how) => {
    test('is read', async () => {
      const { text, remarks } = await call('get_file_contents', { filepath: path })
      expect(text).toContain(code(comment, 2))
      expect(remarks).toContain(how)
    })

    test('is read by read_file', async () => {
      const repo_url = `${inject('sample').url}/${remote.owner}/${remote.repo}`
      const args = isLocal ? { path: `texts/${path}` } : { path, repo_url }
      expect((await gateway.call('read_file', args)).text).toBe(code(comment, 2))
    })

    test('is diffed', async () => {
      const { text } = await call('get_commit', { ref: edit, path })
      expect(text).toContain(`\n   // ${comment}\n-  return 1;\n+  return 2;`)
    })

    test('is searched', async () => {
      const { text } = await call('search_code', { query: comment.split(' ').at(-1) })
      expect(text).toContain(`/${path}:2:   // ${comment}`)
    })

    test.runIf(hasGit)('is blamed', async () => {
      expect((await call('get_blame', { filepath: path })).text).toContain(`2:   // ${comment}`)
    })
  })

  test('a search beyond ASCII says how many encodings are a guess', async () => {
    expect((await call('search_code', { query: 'größer' })).remarks).toContain('The encoding of 4 files is a guess')
  })

  test('a declaration holds for its path, not for the same bytes elsewhere', async () => {
    expect((await call('get_file_contents', { filepath: 'same/a.c' })).remarks).toContain('a guess')
  })

  test.each([
    ['list_commits', { path: GUIDE }, 'Add guides'],
    ['list_commits', { path: OLD_GUIDE }, 'Add guides'],
    ['get_commit', { ref: 'café', path: GUIDE }, '+guide'],
    ['compare_refs', { base: edit, head: 'main', path: GUIDE }, 'Add guides'],
    ['get_file_tree', { glob: 'ガイ?.*' }, GUIDE.normalize('NFD')],
    ['search_code', { query: 'guide', glob: GUIDE }, ':1: guide'],
  ])('%s %j finds a name that was committed decomposed', async (tool, args, expected) => {
    expect((await call(tool, args)).text).toContain(expected)
  })

  test.each(['émile', 'ÉMILE z', 'émile'.normalize('NFD'), 'ZOLA <e@'])(
    'author %s finds Émile alone',
    async (author) => {
      expect((await call('list_commits', { author })).text).toMatch(/:\n\n\w+ \S+ Émile Zola: Add guides$/)
    },
  )

  test('an author is taken literally', async () => {
    expect((await call('list_commits', { author: 'D.v|(' })).text).toContain('No commit matches.')
  })

  test('a misspelt path is not hidden by another filter', async () => {
    expect((await call('list_commits', { path: 'styl.js', author: 'Dev' })).text).toContain('Did you mean "style.js"?')
  })

  test.runIf(hasGit)('blame skips the commits in .git-blame-ignore-revs, and says so', async () => {
    const { text, remarks } = await call('get_blame', { filepath: 'style.js' })
    expect(text).toContain('Dev: Start\n  1: let a = 1\n  2: let b = 2')
    expect(remarks).toContain('Skipped, as .git-blame-ignore-revs asks: 1 commit.')
  })

  test.runIf(hasGit)('a faulty .git-blame-ignore-revs skips nothing, and says so', async () => {
    const { text, remarks } = await call('get_blame', { filepath: 'style.js', ref: 'faulty' })
    expect(text).toContain('Dev: Reformat')
    expect(remarks).toContain('.git-blame-ignore-revs is not applied')
  })
})

test('FALLBACK_ENCODINGS goes before a guess, and after a declaration', async ({ onTestFinished }) => {
  const gateway = await startGateway({ PROJECT_ROOT: root, FALLBACK_ENCODINGS: 'cp850' })
  onTestFinished(gateway.stop)
  const call = (tool, args) => gateway.call(tool, { owner: 'local', repo: 'texts', ...args })
  expect((await call('get_file_contents', { filepath: 'same/a.c' })).remarks).toContain(
    'cp850 (from FALLBACK_ENCODINGS)',
  )
  expect((await call('search_code', { query: 'Fußgänger' })).text).toContain('same/a.c:2:')
  expect((await call('get_file_contents', { filepath: 'mac/b.c' })).text).toContain('déjà')
})
