import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { scratch } from '../support/scratch.js'

function check(files) {
  const { status, stdout } = spawnSync(
    process.execPath,
    ['--import', 'tsx', 'scripts/check-imports.ts', scratch(files)],
    { encoding: 'utf8' },
  )
  return { status, lines: stdout.trim().split('\n') }
}

test('imports that point down pass, and so do types that a tool takes from a source', () => {
  const files = {
    'tools/code/fine.ts':
      "import '../arguments.js'\nexport { b } from '../../core/b.js'\nimport type {\n  C,\n} from '../../sources/c.js'",
    'access/files.ts': "import { READ_RAW } from '../sources/tree.js'",
  }
  expect(check(files).status).toBe(0)
})

test('the check names each import that breaks a rule', () => {
  const { status, lines } = check({
    'access/other.ts': "import { READ_RAW } from '../sources/tree.js'",
    'audit/a.ts': "import type { B } from './b.js'",
    'audit/b.ts': "import { c } from './c.js'",
    'audit/c.ts': "export * from './a.js'",
    'core/up.ts': "import type { A } from '../http/a.js'",
    'keys/sideways.ts': "await import('../audit/log.js')",
    'stray/file.ts': '',
    'tools/client.ts': "import type { A } from '../core/a.js'\nimport * as gitea from '../clients/gitea.js'",
    'tools/disk.ts': "import { readFileSync } from 'node:fs'",
    'tools/index.ts': "await import('../search/indexer.js')",
    'tools/source.ts': "import {\n  type Source,\n  createSource,\n} from '../sources/source.js'",
  })
  expect(status).toBe(1)
  expect(lines).toEqual([
    'access/other.ts must read content through access/files.ts',
    'core/up.ts must not import http/a.ts',
    'keys/sideways.ts must not import audit/log.ts',
    'stray/file.ts is in no layer',
    'tools/client.ts may take only types from clients/gitea.ts',
    'tools/disk.ts must not import node:fs',
    'tools/index.ts may take only types from search/indexer.ts',
    'tools/source.ts may take only types from sources/source.ts',
    'A circle: audit/a.ts -> audit/b.ts -> audit/c.ts -> audit/a.ts',
  ])
})
