// One suite, on the same files in a folder, on GitHub and on Gitea.
import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { compileGlob } from '../../../src/core/glob.js'
import { TRUNCATED } from '../../../src/gateway/pager/pager.js'
import { giteaEnv, startGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { startGitHub } from '../../support/github-stand-in.js'
import { lines } from '../../support/sample-files.js'
import { privateKey, SECRETS } from '../../support/sample-secrets.js'
import { oneCommit } from '../../support/work-tree.js'

const NAMES = ['a', 'b', 'ab', '.a', 'A.md', 'a.py', 'b.py', 'é.py', '日本.md', '[a].py', 'a b']
const FOLDERS = ['src', 'lib', '.ci', 'x y']
const generated = fc.sample(
  fc.tuple(fc.array(fc.constantFrom(...FOLDERS), { maxLength: 3 }), fc.constantFrom(...NAMES)),
  120,
)

const HUGE = lines(90_000, (n) => `行 ${n} é😀`)
const FILES = {
  ...Object.fromEntries(generated.map(([folders, name]) => [[...folders, name].join('/'), name])),
  'docs/guide.md': '# Guide\r\n😀 café\n',
  'docs/deep/er.md': 'deeper',
  'docs/latest': { linkTo: 'guide.md' },
  'docs/away': { linkTo: '../../outside' },
  'docs/loop': { linkTo: 'loop' },
  'links/long': { linkTo: `${'../docs/'.repeat(200)}guide.md` },
  'docs/down': { linkTo: 'deep' },
  'data/empty': '',
  'data/huge.txt': HUGE,
  'data/huge16.txt': Buffer.from(`\ufeff${HUGE}`, 'utf16le'),
  'data/huge.bin': Buffer.alloc(1_200_000),
  'data/keys.txt': privateKey().replace(
    SECRETS.keyBody,
    lines(20_000, () => SECRETS.keyBody),
  ),
  'data/token.txt': `see ${SECRETS.github}\n${HUGE}`,
  'data/.env': SECRETS.inDeniedFile,
  'data/harmless': { linkTo: '.env' },
  ...Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`many/file-${n}.txt`, 'x'])),
}

const places = {}
const admin = giteaAdmin(inject('sample'))
let onGitea
let gateway
let github
beforeAll(async () => {
  const tree = oneCommit(FILES)
  github = await startGitHub({ 'acme/files': tree })
  places.local = {}
  places.github = { repo_url: 'https://github.com/acme/files' }
  onGitea = (await admin.addScratchRepository({ tree })).fullName
  places.gitea = { repo_url: `${inject('sample').url}/${onGitea}` }
  const env = { PROJECT_ROOT: tree.folder, SOURCES: 'local,github,gitea', GITHUB_API_URL: github.url }
  gateway = await startGateway({ ...giteaEnv(), ...env, RESULT_MAX_CHARS: '2000', ACCESS_TTL_SECONDS: '600' })
})
afterAll(async () => {
  await gateway.stop()
  github.stop()
  await admin.api('DELETE', `/repos/${onGitea}`)
})

describe.each(['local', 'github', 'gitea'])('%s', (source) => {
  const list = (args) => gateway.call('list_files', { ...places[source], ...args })
  const read = (path, args) => gateway.call('read_file', { ...places[source], path, ...args })

  test('lists sorted paths from the top, with only the links that lead to a file inside', async () => {
    expect((await list({ root: './docs/' })).text).toBe('docs/deep/er.md\ndocs/guide.md\ndocs/latest')
    expect((await list({ root: 'docs', glob: '*.md' })).text).toBe('docs/guide.md')
    expect((await list({ root: 'docs', glob: '**/*.md', recursive: false })).text).toBe('docs/guide.md')
    expect(await list({ glob: '*.none' })).toMatchObject({ text: '', isError: false })
  })

  test('pages a long list, and names the next call', async () => {
    let seen = ''
    for (let args = { root: 'many' }; args; ) {
      const [shown, closing] = (await list(args)).text.split('\n[Showing')
      seen += shown
      args = closing && JSON.parse(/list_files\((.*)\)/.exec(closing)[1])
      expect(shown.length).toBeLessThan(2000)
    }
    expect(seen.split('\n')).toEqual(
      Object.keys(FILES)
        .filter((path) => path.startsWith('many/'))
        .sort(),
    )
  })

  test('gives the text alone, through links too', async () => {
    for (const path of ['docs/guide.md', 'docs/latest', 'docs/down/../guide.md'])
      expect((await read(path)).text).toBe(FILES['docs/guide.md'])
    expect((await read('docs/down/er.md')).text).toBe('deeper')
    expect(await read('data/empty')).toMatchObject({ text: '', remarks: expect.stringContaining('empty') })
  })

  test('cuts between characters, and marks only a real cut', async () => {
    expect((await read('docs/guide.md', { max_chars: 10 })).text).toBe(`# Guide\r\n😀${TRUNCATED}`)
    expect((await read('docs/guide.md', { max_chars: 16 })).text).toBe(FILES['docs/guide.md'])
  })

  test.each(['data/huge.txt', 'data/huge16.txt'])('reads the start of %s, up to the ceiling', async (path) => {
    const { text } = await read(path, { max_chars: 9_999_999 })
    expect(text === [...HUGE].slice(0, 200_000).join('') + TRUNCATED).toBe(true)
  })

  test('shows no part of a secret across the cut, or across the end of what was read', async () => {
    expect((await read('data/token.txt', { max_chars: 14 })).text).toBe(`see [REDACTED:${TRUNCATED}`)
    const { text } = await read('data/keys.txt', { max_chars: 190_000 })
    expect(text.replaceAll('[REDACTED:private-key]\n', '')).toMatch(/^(\[[A-Za-z:\]-]*)?\n\n\.{3}\[TRUNCATED/)
  })

  test.each([
    ['data/.env', 'denied paths'],
    ['data/harmless', 'denied paths'],
    ['.git/config', 'denied paths'],
    ['docs/away', 'outside'],
    ['../outside', 'climbs out'],
    ['docs/<U+002E><U+002E>/docs/guide.md', 'does not exist'],
    ['docs/loop', 'circle'],
    ['links/long', 'more than 256 parts'],
    ['docs', 'is a folder'],
    ['docs/guide.md/x', 'not a folder'],
    ['docs/guid.md', 'Did you mean "docs/guide.md"'],
    ['data/huge.bin', 'binary'],
  ])('refuses %s', async (path, why) => {
    expect(await read(path)).toMatchObject({ isError: true, text: expect.stringContaining(why) })
  })

  test('refuses a ref that it cannot honour', async () => {
    expect((await read('docs/guide.md', { ref: 'nope' })).text).toMatch(/^Error: .*ref/)
  })

  test('records the file that a link led to', async () => {
    await read('docs/latest')
    const repository = expect.stringMatching(
      { local: /^local\//, github: /^github:acme\/files$/, gitea: /^scratch\// }[source],
    )
    expect(gateway.entries().at(-1).served).toEqual([{ repository, paths: ['docs/guide.md'] }])
  })
})

test('the same files and glob give the same list everywhere', async () => {
  const part = fc.constantFrom('*', '**', '?', '*.py', '[a-b]*', '[!a]*', '{src,lib}', '.*', '*.{md,py}', ...FOLDERS)
  const globs = fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join('/'))
  const paths = Object.keys(FILES)
    .filter((path) => !/^docs\/(away|loop|down)$|^links\//.test(path))
    .sort()
  const agree = async (root, glob, recursive) => {
    const below = paths.filter((path) => path.startsWith(root)).map((path) => path.slice(root.length))
    const expected = below.filter(compileGlob(glob)).filter((path) => recursive || !path.includes('/'))
    for (const place of Object.values(places)) {
      const { text } = await gateway.rest('list_files', { ...place, root, glob, recursive })
      expect(text).toBe(expected.map((path) => root + path).join('\n'))
    }
  }
  await fc.assert(fc.asyncProperty(fc.constantFrom('', 'src/', '.ci/'), globs, fc.boolean(), agree), { numRuns: 80 })
})
