// What is masked depends on a file's name, and on the operator's settings, in the same way through every tool.
import { describe, expect, test } from 'vitest'
import { KEY, useGateway } from '../support/gateway.js'
import { SECRETS } from '../support/sample-secrets.js'
import { scratch } from '../support/scratch.js'
import { appTree, MODES, serve } from '../support/served.js'

const VALUE = 'marmalade'
const LINE = `db_password = ${VALUE}`
const MASKED = 'db_password = [REDACTED:password]'
const STRICT = 'deploy/app.ini'

function treeOf(files) {
  const tree = appTree()
  return [tree, tree.commit('Start', files)]
}

describe.each(MODES)('%s', (mode) => {
  const hasIndex = mode !== 'without a cache'
  // Gitea's API has no blame.
  const blames = (served, path) => (hasIndex ? [served.blame(path)] : [])

  // The lax names sort before and after the strict one, which is the order of indexing.
  describe.each(['app.py', 'locales/de.ini'])('one blob as settings and as %s', (lax) => {
    test.each([
      ['strict', [STRICT, lax]],
      ['lax', [lax, STRICT]],
    ])('is masked only as settings, with the %s name read first', async (_first, paths) => {
      const [tree, commit] = treeOf({ [STRICT]: `${LINE}\n`, [lax]: `${LINE}\n` })
      const served = await serve(mode, tree)
      for (const path of [...paths, ...paths]) {
        const expected = path === STRICT ? MASKED : LINE
        expect(await served.read(path)).toContain(expected)
        if (hasIndex) expect(await served.blame(path)).toContain(expected)
        expect(await served.diff(commit, path)).toContain(`+${expected}`)
        expect(await served.grep('db_password', { glob: path })).toContain(expected)
      }
    })

    test.each([
      ['strict', [STRICT, lax]],
      ['lax', [lax, STRICT]],
    ])('confirms no guess at the value, with the %s name indexed first', async (_first, [first, second]) => {
      const [tree] = treeOf({ [first]: `${LINE}\n` })
      const served = await serve(mode, tree, { ACCESS_TTL_SECONDS: '0' })
      await served.grep(VALUE)
      tree.commit('Copy', { [second]: `${LINE}\n` })
      await served.push()
      for (const query of [{}, { regex: true }]) {
        const found = await served.grep('= marm', query)
        expect(found).toContain(lax)
        expect(found).not.toContain(STRICT)
      }
      if (hasIndex) expect(await served.ranked(VALUE)).toEqual([lax])
    })
  })

  test('harmless code comes back unchanged', async () => {
    const lines = ['run(args, pass_fds=fds_to_keep)', 'password = read_password_from_prompt', 'token = next_token_2']
    const [tree, commit] = treeOf({ 'run.py': `${lines.join('\n')}\n` })
    const served = await serve(mode, tree)
    const texts = [served.read('run.py'), ...blames(served, 'run.py'), served.diff(commit), served.grep('=')]
    for (const text of await Promise.all(texts)) for (const line of lines) expect(text).toContain(line)
  })

  test('MASK_PATTERNS hold in files, commit messages, binary files and both searches', async () => {
    const [tree] = treeOf({ 'a.bin': Buffer.from('\0\x01\x02\xff acme-walrus-77 \0\x03', 'latin1') })
    const commit = tree.commit('Use acme-walrus-77', { 'a.py': 'connect(acme-walrus-77)\n' })
    const served = await serve(mode, tree, { MASK_PATTERNS: 'acme-[a-z]{4,12}-\\d+' })
    for (const text of [served.read('a.py'), ...blames(served, 'a.py'), served.diff(commit), served.grep('connect')]) {
      expect(await text).toContain('connect([REDACTED:custom])')
      expect(await text).not.toContain('walrus')
    }
    expect(await served.read('a.bin')).toContain('holds a secret')
    expect(await served.grep('walrus')).toContain('No matches')
    if (hasIndex) expect(await served.ranked('walrus')).toEqual([])
  })

  test("MASK_EXCEPT_PATHS leave only the gateway's own credentials masked, and hidden text shown", async () => {
    const content = `${LINE} ${SECRETS.github} ${KEY} \u202e\n`
    const binary = (text) => Buffer.from(`\0\x01\x02\xff ${text} \0\x03`, 'latin1')
    const [tree, commit] = treeOf({
      'fixtures/a.ini': content,
      'fixtures/a.bin': binary(SECRETS.github),
      'fixtures/own.bin': binary(KEY),
      'real/a.ini': content,
      'real/a.bin': binary(SECRETS.github),
    })
    const served = await serve(mode, tree, { MASK_EXCEPT_PATHS: '/fixtures/', MASK_PATTERNS: 'db_\\w+' })
    const path = 'fixtures/a.ini'
    for (const text of [served.read(path), ...blames(served, path), served.diff(commit, path), served.grep(VALUE)])
      expect(await text).toContain(`${LINE} ${SECRETS.github} [REDACTED:gateway-credential] <U+202E>`)
    expect(await served.read('real/a.ini')).not.toContain(SECRETS.github)
    expect(await served.grep(SECRETS.github)).not.toContain('real/')
    expect(await served.grep(KEY.slice(0, 20))).toContain('No matches')
    expect(await served.read('fixtures/a.bin')).not.toContain('holds a secret')
    expect(await served.read('real/a.bin')).toContain('holds a secret')
    expect(await served.read('fixtures/own.bin')).toContain('holds a secret')
  })
})

test.each([
  [STRICT, 'app.py'],
  ['app.py', STRICT],
  ['fixtures/app.ini', STRICT],
])('a rename from %s to %s masks both sides as settings', async (from, to) => {
  const rest = Array.from({ length: 20 }, (_, index) => `option_${index} = ${index}\n`).join('')
  const [tree] = treeOf({ [from]: `${LINE}\n${rest}` })
  const commit = tree.commit('Move', { [from]: null, [to]: `db_password = gooseberry\n${rest}` })
  const diff = await (await serve('local', tree, { MASK_EXCEPT_PATHS: 'fixtures/' })).diff(commit)
  expect(diff).toContain(`-${MASKED}\n+${MASKED}`)
})

test.each([
  ['app.py', STRICT],
  ['app.ini', 'app.py'],
  ['app.in<U+0069>', 'app.py'],
])('the link %s to %s is masked as settings', async (link, target) => {
  const [tree] = treeOf({ [target]: `${LINE}\n`, [link.replace('<U+0069>', 'i')]: { linkTo: target } })
  expect(await (await serve('local', tree)).text('read_file', { path: link })).toContain(MASKED)
})

test('a link that is named like a secret still shows its target', async () => {
  const [tree] = treeOf({ 'secrets/db_password': { linkTo: 'marmalade7' } })
  expect(await (await serve('local', tree)).read('secrets/db_password')).toContain('link to "marmalade7"')
})

test("a working file's kind comes from its path in its repository", async () => {
  const PROJECT_ROOT = scratch({ 'locales/.git/HEAD': '', 'locales/app.ini': LINE, 'locales/fixtures/app.ini': LINE })
  const gateway = await useGateway({ PROJECT_ROOT, MASK_EXCEPT_PATHS: '/fixtures/' })
  expect((await gateway.call('read_file', { path: 'locales/app.ini' })).text).toContain(MASKED)
  expect((await gateway.call('read_file', { path: 'locales/fixtures/app.ini' })).text).toContain(LINE)
})

test.each([
  [{ MASK_EXCEPT_PATHS: '*.ini' }, {}, 'a.ini'],
  [{}, { MASK_PATTERNS: 'marm\\w+' }, 'a.py'],
])('an index made under %j does not answer under %j', async (before, after, path) => {
  const [tree] = treeOf({ [path]: `${LINE}\n` })
  const CACHE_DIR = scratch()
  const lax = await serve('local', tree, { CACHE_DIR, ...before })
  expect(await lax.ranked(VALUE)).toEqual([path])
  await lax.gateway.stop()
  const strict = await serve('local', tree, { CACHE_DIR, ...after })
  expect(await strict.ranked(VALUE)).toEqual([])
  expect(await strict.grep(VALUE)).toContain('No matches')
})
