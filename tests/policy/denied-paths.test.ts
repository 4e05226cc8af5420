import { spawnSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { matchIgnorePatterns } from '../../src/core/ignore-pattern.js'
import { PathGuard } from '../../src/policy/denied-paths.js'
import { localEnv, useGateway } from '../support/gateway.js'
import { scratch } from '../support/scratch.js'
import { oneCommit, workTree } from '../support/work-tree.js'

const guard = (deniedPaths = [], deniedPathsExcept = []) => new PathGuard({ deniedPaths, deniedPathsExcept }, [])

test.each([
  ...[
    '.env',
    'a/b/.ENV',
    'prod.env',
    '.env.local',
    '.env.example.bak',
    '.envrc',
    '.netrc',
    '.git-credentials',
    'x/.git/config',
  ],
  ...[
    '.ssh/id_rsa',
    'id_ed25519',
    'etc/ssh_host_rsa_key',
    'a.P12',
    'a.pfx',
    'a.jks',
    'a.kdbx',
    'a.tfstate',
    'a.tfstate.backup',
    'new\nline/.env',
  ],
])('%j is denied by default', (path) => {
  expect(guard().denies(path)).toBe(true)
})

test.each([
  '.env.example',
  'a/.env.local.Sample',
  '.env.template',
  'env.py',
  'environment',
  'id_rsa.pub',
  '.gitignore',
  '.github/ci.yml',
])('%s is not', (path) => {
  expect(guard().denies(path)).toBe(false)
})

test('patterns are added and excepted', () => {
  const paths = guard(['secrets/', '.env.example'], ['tests/fixtures/', 'public.env'])
  const denied = ['a/Secrets/b/c', '.env.example', 'other/tests/fixtures/.env']
  expect([...denied, 'secrets', 'tests/fixtures/.env', 'web/public.env'].filter((path) => paths.denies(path))).toEqual(
    denied,
  )
})

test('patterns match as they do for git', () => {
  const { folder } = workTree()
  const names = fc.array(fc.constantFrom('a', 'b', 'ab', '*', 'a*', '?', '**'), { minLength: 1, maxLength: 3 })
  const patterns = fc
    .tuple(fc.constantFrom('', '/'), names, fc.constantFrom('', '/'))
    .map(([start, parts, end]) => start + parts.join('/') + end)
  const extend = (folders) => folders.flatMap((above) => ['a', 'b', 'AB'].map((name) => above + name))
  const below = (paths) => extend(paths.map((path) => `${path}/`))
  const paths = [extend(['']), below(extend([''])), below(below(extend([''])))].flat()
  const agrees = (pattern) => {
    writeFileSync(join(folder, '.gitignore'), pattern)
    const { stdout } = spawnSync('git', ['-c', 'core.ignoreCase=true', 'check-ignore', ...paths], {
      cwd: folder,
      encoding: 'utf8',
    })
    expect(paths.filter(matchIgnorePatterns([pattern]))).toEqual(stdout.split('\n').filter(Boolean))
  }
  fc.assert(fc.property(patterns, agrees), { numRuns: 150 })
})

test('a denied file shows by name, and reading it is a denial in the audit log', async () => {
  const gateway = await useGateway(localEnv())
  const vault = { owner: 'local', repo: 'vault' }
  expect((await gateway.call('get_file_tree', vault)).text).toContain('\n.env\n')
  expect((await gateway.call('get_file_contents', { ...vault, filepath: '.env' })).text).toMatch(
    /^Error: ".env" is on the list of denied paths/,
  )
  expect(gateway.entries().at(-1)).toMatchObject({ event: 'access_denied', reason: 'path_denied', path: '.env' })
})

test("the gateway's own files cannot be excepted", async () => {
  const own = ['keys/scoped-a.json', 'logs/audit.log.1', 'logs/audit.log-20260101', 'secret.txt']
  const files = Object.fromEntries([...own, 'logs/audit.logic'].map((path) => [path, 'k'.repeat(40)]))
  const { folder } = oneCommit(files, { folder: join(scratch(), 'app') })
  const at = {
    KEYS_DIR: 'keys',
    AUDIT_LOG_PATH: 'logs/audit.log',
    AUDIT_HMAC_KEY_FILE: 'secret.txt',
    PROJECT_ROOT: '.',
  }
  const gateway = await useGateway({
    ...Object.fromEntries(Object.entries(at).map(([name, path]) => [name, join(folder, path)])),
    DENIED_PATHS_EXCEPT: '*',
  })
  const read = (filepath) => gateway.call('get_file_contents', { owner: 'local', repo: 'app', filepath })
  for (const path of own) expect((await read(path)).text).toContain('denied paths')
  expect((await read('logs/audit.logic')).isError).toBe(false)
})
