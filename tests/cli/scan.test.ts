import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runCommand, startCommand } from '../support/command.js'
import { privateKey, SECRETS } from '../support/sample-secrets.js'
import { scratch } from '../support/scratch.js'
import { appTree, MODES, publish } from '../support/served.js'
import { oneCommit } from '../support/work-tree.js'

const scan = (words, env) => runCommand(['scan', ...words], { env: { AUDIT_LOG_PATH: join(scratch(), 'log'), ...env } })
const localOf = (files) => ({ PROJECT_ROOT: oneCommit(files, { folder: join(scratch(), 'app') }).folder })

test.each(MODES)('%s, it lists what is masked, denied and not checked', async (mode) => {
  const tree = appTree()
  const commit = tree.commit('Start', {
    '.aiignore': 'plans.md',
    '.env': 'A=b',
    'a.bin': Buffer.from(`\0\x01\x02\xff ${SECRETS.github} \0\x03`, 'latin1'),
    'a.ini': 'user = me\r\ndb_password = marmalade\r\n',
    'a.py': 'db_password = marmalade\n',
    'big.txt': 'x'.repeat(9000),
    'fixture.ini': 'db_password = marmalade\n',
    'guide.md': `\n\n${privateKey()}acme_1\n`,
    'lfs.dat': `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 5\n`,
    'plans.md': 'x',
  })
  const { env, fullName } = await publish(mode, tree)
  const guards = { IGNORE_FILES: '.aiignore', MASK_PATTERNS: 'acme_\\d', MASK_EXCEPT_PATHS: 'fixture.*' }
  const { code, stdout, stderr } = await scan(['--json'], { ...env, ...guards, MAX_FILE_SIZE_BYTES: '8000' })
  const { version, findings, repositories, summary } = JSON.parse(stdout)
  expect(findings.map(({ path, line, action, kind }) => [path, line, action, kind])).toEqual([
    ['.env', undefined, 'denied', 'denied-path'],
    ['a.bin', undefined, 'denied', 'binary-holds-secret'],
    ['a.ini', 2, 'masked', 'password'],
    ['big.txt', undefined, 'unchecked', 'too-large'],
    ['fixture.ini', undefined, 'unchecked', 'excepted'],
    ['guide.md', 3, 'masked', 'private-key'],
    ['guide.md', 2 + privateKey().split('\n').length, 'masked', 'custom'],
    ['lfs.dat', undefined, 'unchecked', 'lfs'],
    ['plans.md', undefined, 'denied', 'ignore-file'],
  ])
  expect(version).toBe(1)
  expect(repositories).toEqual([{ repository: fullName, commit }])
  expect(summary).toEqual({
    repositories: 1,
    failed_repositories: 0,
    files: 10,
    masked_secrets: 3,
    masked_files: 2,
    denied_files: 3,
    unchecked_files: 3,
  })
  expect(stdout).not.toContain('marmalade')
  expect(stderr).toBe('')
  expect(code).toBe(1)
})

test('it exits 0 if nothing is found', async () => {
  const { code, stdout } = await scan([], localOf({ 'a.md': 'Hello' }))
  expect(stdout).toContain('Scanned 1 file in 1 repository: 0 secrets masked in 0 files, 0 files denied')
  expect(code).toBe(0)
})

test('a name is shown as text, without a secret in it', async () => {
  const { stdout } = await scan([], localOf({ 'a\x1b[2J\n\u202e.env': 'x', [`${SECRETS.github}.md`]: 'x' }))
  expect(stdout).toContain('denied     local/app/a<U+001B>[2J<U+000A><U+202E>.env  denied-path\n')
  expect(stdout).toContain('masked     local/app/[REDACTED:github-token].md  github-token (in the name)\n')
})

test('a repository that fails is named, the others are scanned, and the exit code is 2', async () => {
  const { code, stdout } = await scan(['local/gone', 'local/app'], localOf({ '.env': 'x' }))
  expect(stdout).toContain('failed     local/gone  Repository local/gone does not exist')
  expect(stdout).toContain('Scanned 1 file in 1 of 2 repositories')
  expect(code).toBe(2)
})

test.each([
  [['app'], {}, 'is not OWNER/REPO'],
  [['--jsno'], {}, 'unknown option'],
  [[], { MASK_PATTERNS: '(' }, 'MASK_PATTERNS'],
  [[], {}, 'no repository to scan'],
])('%j with %j exits 2', async (words, env, message) => {
  const { code, stderr } = await scan(words, env)
  expect(stderr).toContain(message)
  expect(code).toBe(2)
})

test('it ends quietly when its reader leaves', async () => {
  const command = startCommand(['scan'], { env: localOf({ '.env': 'x' }) })
  command.child.stdout.destroy()
  expect((await command.exited).stderr).toBe('')
})
