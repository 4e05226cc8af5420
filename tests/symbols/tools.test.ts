import { describe, expect, test } from 'vitest'
import { followPieces } from '../support/gateway.js'
import { SECRETS } from '../support/sample-secrets.js'
import { appTree, MODES, serve } from '../support/served.js'
import { SAMPLES } from './samples.js'

const bodyOf = (text) => text.slice(text.indexOf('\n\n') + 2)

async function served(files, { mode = 'local', ...settings } = {}) {
  const tree = appTree()
  tree.commit('Start', files)
  const app = await serve(mode, tree, settings)
  const call = (tool, args) => app.gateway.call(tool, { ...app.name, ...args })
  return {
    ...app,
    call,
    outline: async (path) => (await call('get_outline', { path })).text,
    symbol: async (name) => (await call('find_symbol', { name })).text,
    uses: async (name) => (await call('find_references', { name })).text,
  }
}

test.each(Object.entries(SAMPLES))(
  '%s has its outline, its definition and its one use',
  async (path, [text, expected]) => {
    const { call, symbol, uses } = await served({ [path]: text })
    const outline = await call('get_outline', { path })
    expect(bodyOf(outline.text)).toBe(expected)
    expect(outline.remarks).not.toContain('could not be parsed')
    const [, lines, signature] = /(\d+-\d+) (.*target.*)/.exec(expected)
    const name = text.includes('Stack') && !/^a\.(c|tsx)$/.test(path) ? 'Stack.target' : 'target'
    expect(await symbol(name)).toContain(
      `Found 1 definition of ${name} in local/app (ref: main).\n\nlocal/app/${path}:${lines}: ${signature}\n`,
    )
    expect(await uses('target')).toMatch(
      /^target is used on 1 line of 1 source file and 0 lines.*\n\n.*\n {2}(\w+\.)?caller: \d+: .*$/,
    )
  },
)

describe('get_outline', () => {
  test('gives the headings of Markdown, and none from code or front matter', async () => {
    const { outline } = await served({
      'a.md': '---\ntitle: x\n---\n# One\n```sh\n# comment\n```\n## Two\n\nThree\n=====\nend\n',
    })
    expect(bodyOf(await outline('a.md'))).toBe('4-9 # One\n  8-9 ## Two\n10-12 Three')
  })

  test('counts lines rightly with CRLF, UTF-16 and characters beyond the basic plane', async () => {
    const { outline } = await served({ 'a.py': Buffer.from('\ufeff# 😀😀\r\ndef größe(x):\r\n  pass\r\n', 'utf16le') })
    expect(bodyOf(await outline('a.py'))).toBe('2-3 def größe(x):')
  })

  test('names, for another language, a call that works', async () => {
    const { outline, gateway } = await served({ 'src/[id].kt': 'val a = 1\nfun main() {}\n' })
    const [, call] = /no outline for Kotlin.*search_code\((.*)\)\.$/.exec(await outline('src/[id].kt'))
    expect((await gateway.call('search_code', JSON.parse(call))).text).toContain('.kt:2: fun main()')
  })

  test('says where it could not parse, and so does find_symbol', async () => {
    const { call } = await served({ 'a.go': 'package a\nfunc good() {}\nfunc ) broken (((\n' })
    expect((await call('get_outline', { path: 'a.go' })).remarks).toMatch(/near lines 3.*could not be parsed as Go/)
    expect((await call('find_references', { name: 'broken' })).remarks).toContain('could not be parsed')
  })

  test('survives nesting that is too deep, and pages a long outline', async () => {
    const functions = Array.from({ length: 3000 }, (_, n) => `function f${n}() {}\n`).join('')
    const { call, gateway, name } = await served({
      'deep.js': `const a = ${'x => '.repeat(100_000)}1\n`,
      'long.js': functions,
    })
    expect((await call('get_outline', { path: 'deep.js' })).text).toMatch(
      /^Outline|^Error: (The parser fails|Parsing it takes)/,
    )
    const { joined } = await followPieces(gateway.call, 'get_outline', { ...name, path: 'long.js' })
    expect(joined.match(/^\d+-\d+ function/gm)).toHaveLength(3000)
  })

  test.each([
    [
      'Go',
      {
        'go.mod': 'module example.org/m\n',
        'web/a.go': 'package web\nimport (\n\t"fmt"\n\tdb "example.org/m/store/sql"\n)\n',
        'store/sql/b.go': 'package sql\nimport "web"\n',
      },
    ],
    ['TypeScript', { 'web/a.ts': "import {\n  b,\n} from '../store/b.js'\n", 'store/b.ts': "import 'web'\n" }],
    [
      'a list in Python',
      { 'web/a.py': 'import os\nfrom . import a\nfrom .. import (\n  x,\n  store,\n)\n', 'store/__init__.py': '' },
    ],
    [
      'braces in Rust',
      {
        'Cargo.toml': 'name = "m"\n',
        'web/a.rs': 'use {std::{io, fs}, st::{b::B}};',
        'store/Cargo.toml': 'name = "st"\n',
        'store/src/b.rs': '',
      },
    ],
    ['an alias', { 'web/a.tsx': "import b from '@/store/b'\n", 'store/b.ts': '' }],
    [
      'a workspace',
      { 'web/a.js': "require('@m/store')\n", 'store/package.json': '{\n  "name": "@m/store"\n}', 'store/b.js': '' },
    ],
    [
      'Python',
      {
        'web/__init__.py': '',
        'web/a.py': 'from store.b import c\n',
        'store/__init__.py': '',
        'store/b.py': 'import json\n',
      },
    ],
    ['Java', { 'web/A.java': 'package m.web;\nimport m.store.B;\n', 'store/B.java': 'package m.store;\n' }],
    ['C#', { 'web/A.cs': 'using M.Store;\nnamespace M.Web;\n', 'store/B.cs': 'namespace M.Store;\n' }],
    ['C', { 'web/a.c': '#include "b.h"\n', 'store/b.h': '#include <stdio.h>\n' }],
    [
      'Rust',
      {
        'web/Cargo.toml': 'name = "web"\n',
        'web/src/main.rs': 'use my_store::B;\n',
        'store/Cargo.toml': 'name = "my-store"\n',
        'store/src/lib.rs': '',
      },
    ],
    ['Ruby', { 'web/a.rb': "require_relative '../store/b'\n", 'store/b.rb': '' }],
    [
      'PHP',
      { 'web/A.php': '<?php\nnamespace M\\Web;\nuse M\\Store\\B;\n', 'store/B.php': '<?php\nnamespace M\\Store;\n' },
    ],
  ])('finds which folder imports which, in %s', async (_language, files) => {
    const { outline } = await served(files)
    expect((await outline()).split('have them:\n')[1]).toBe('web/ -> store/ 1')
  })

  test('opens a folder that holds nearly all the source, and leaves tests out of the imports', async () => {
    const { outline } = await served({
      'package.json': '{}',
      'docs/a.md': '',
      'src/main.ts': "import './web/a'\n",
      'src/web/a.ts': '',
      'src/store/b.ts': '',
      'src/store/b.test.ts': "import '../web/a'\n",
    })
    expect(bodyOf(await outline())).toMatchInlineSnapshot(`
      "docs/ 1 file
      src/store/ 2 files (TypeScript 2)
      src/web/ 1 file (TypeScript 1)
      src/ 1 file directly in it (TypeScript 1)
      ./ 1 file directly in it

      Entry points, by their names: src/main.ts
      Manifests: package.json

      Imports, with the number of files that have them:
      src/ -> src/web/ 1"
    `)
  })
})

describe('find_symbol', () => {
  const FILES = {
    'a_test.go': 'package a\nfunc Load() { Load() }\n',
    'CHANGELOG.md': 'Load\n',
    'issues/issue.go':
      'package a\n// Load loads.\nfunc (i *Issue) Load() {\n\tLoadAll()\n}\nfunc LoadRepositories() {}\n',
    'pulls/pull.go': 'package a\ntype Pull struct { Load bool }\nfunc Load() { i.Load() }\n',
    'B.kt': 'fun Load() {}\n',
  }

  test('puts source before fields and tests, and names the languages that it did not read', async () => {
    const { text, remarks } = await (await served(FILES)).call('find_symbol', { name: 'Load' })
    expect(text.match(/\w+\.go:\d/g)).toEqual(['issue.go:3', 'pull.go:3', 'pull.go:2', 'a_test.go:2'])
    expect(remarks).toMatch(
      /1 file in a language that is not parsed: local\/app\/B.kt\. See search_code.*"\*\*\/\*.kt"/,
    )
  })

  test.each(['Issue.Load', '(*Issue).Load', 'Issue::Load()', 'Issue#Load'])(
    '%s gives the one body, with its comment',
    async (name) => {
      expect(await (await served(FILES)).symbol(name)).toMatch(
        /\n\n2: \/\/ Load loads.\n3: func .*\n4: \tLoadAll\(\)\n5: \}$/,
      )
    },
  )

  test('takes a package, and says so if the type has no such member', async () => {
    const { symbol } = await served(FILES)
    expect(await symbol('pulls.Load')).toContain('Found 1 definition')
    expect(await symbol('Other.Load')).toMatch(/^No definition of Other.Load .* These are the others named Load/)
  })

  test.each(['LoadRepositoreis', 'load_repositories', 'LaodRepositories', 'Repositories'])(
    'for %s it suggests the near name',
    async (name) => {
      expect(await (await served(FILES)).symbol(name)).toContain('Near names: LoadRepositories.')
    },
  )

  test('names the call for the rest of a long body, and refuses what is no name', async () => {
    const { call, symbol } = await served({ 'a.py': `def long():\n${'  x()\n'.repeat(300)}` })
    expect((await call('find_symbol', { name: 'long' })).remarks).toContain('"start_line":201,"end_line":301')
    expect(await symbol('a b')).toContain('must be one identifier')
  })

  test('find_references counts tests apart, and says how many definitions share the name', async () => {
    const text = await (await served(FILES)).uses('Issue.Load')
    expect(text).toMatch(
      /^Load is used on 1 line of 1 source file and 1 line of 1 test file.* 4 definitions share this name/,
    )
    expect(bodyOf(text)).toMatch(/^local\/app\/pulls\/pull.go\n {2}Load: 3: .*\nIn tests:\nlocal\/app\/a_test.go\n/)
  })
})

describe.each(MODES)('the guards, %s', (mode) => {
  test('a denied or ignored file has no symbols, no imports, and suggests no name', async () => {
    const code = "import '../open/a'\nexport function launchMissiles() { helper() }\n"
    const { outline, symbol, uses } = await served(
      { 'closed/a.ts': code, 'ignored/a.ts': code, 'open/a.ts': 'function helper() {}\n', '.aiignore': 'ignored/\n' },
      { mode, DENIED_PATHS: 'closed/', IGNORE_FILES: '.aiignore' },
    )
    for (const path of ['closed/a.ts', 'ignored/a.ts']) expect(await outline(path)).toMatch(/^Error: .*denied/)
    expect(await symbol('launchMissiles')).toMatch(/^No definition.*\nNot searched: 2 files on the deny list/)
    expect(await symbol('launchMissile')).not.toContain('Near names')
    expect(await uses('helper')).toMatch(/^No use/)
    expect(await outline()).not.toContain('->')
  })

  test('a signature is masked like its line, is audited, and its secret is no name', async () => {
    const { call, symbol, gateway, fullName } = await served(
      { 'a.py': `def connect(token="${SECRETS.github}"):\n  pass\nconnect("${SECRETS.github}")\n` },
      { mode },
    )
    for (const [tool, args] of [
      ['get_outline', { path: 'a.py' }],
      ['find_symbol', { name: 'connect' }],
      ['find_references', { name: 'connect' }],
    ]) {
      const { text } = await call(tool, args)
      expect(text).toContain('[REDACTED:')
      expect(text).not.toContain(SECRETS.github)
      expect(gateway.entries().at(-1).served).toEqual([{ repository: fullName, paths: ['a.py'] }])
      expect(gateway.entries().at(-1).masked_secrets).toBeGreaterThan(0)
    }
    expect(await symbol(SECRETS.github)).toMatch(/^No definition/)
  })
})

test.each([
  ['a.ts', 'export const { wanted } = make()'],
  ['a.ts', 'class A { constructor(private readonly wanted: string) {} }'],
  ['a.js', 'module.exports.wanted = wrap(1)'],
  ['a.py', '(other, wanted) = 1, 2'],
  ['A.java', 'record A(int wanted) {}'],
  ['a.php', '<?php define("wanted", 1);'],
  ['a.php', '<?php class A { function __construct(private int $wanted) {} }'],
])('%s: %s is a definition', async (path, text) => {
  expect(await (await served({ [path]: text })).symbol('wanted')).toMatch(/^Found 1 definition/)
})

test.each([
  ['a.ts', 'el', 'const $el = 1\nconst el = 2\nf($el)\nf(el)\n'],
  ['a.ts', '$el', 'const $el = 1\nconst el = 2\nf(el)\nf($el)\n'],
  ['a.rb', 'save', 'def save; end\ndef save!; end\nsave!\nsave\n'],
  ['a.rb', 'name=', 'def name=(v); end\nx.name\nx.name == 1\nx.name = 1\n'],
  ['a.sh', 'build', 'build() { :; }\nbuild-all() { :; }\nbuild-all\nbuild\n'],
])('%s: %s is not taken for a name like it', async (path, name, text) => {
  expect(await (await served({ [path]: text })).uses(name)).toMatch(
    /is used on 1 line .*1 definition has this name.*level\): 4: /s,
  )
})

test('a mention in a string is counted, since it may be a use', async () => {
  const { call } = await served({ 'a.rs': 'const WIDTH: u8 = 1;\nfn f() { println!("{WIDTH}"); }\n' })
  expect((await call('find_references', { name: 'WIDTH' })).remarks).toContain(
    'Left out: 1 mention in comments and strings',
  )
})

test('a name with a masked part is shown as masked, and never suggested', async () => {
  const text = 'def load_falcon_data():\n  helper()\ndef falcon_start():\n  helper()\n'
  const { uses, symbol } = await served({ 'a.py': text }, { MASK_PATTERNS: 'falcon' })
  expect(await uses('helper')).toMatch(/load_\[REDACTED\]_data: 2.*\[REDACTED\]_start: 4/s)
  expect(await symbol('load')).not.toContain('Near names')
})

test('the overview of a folder names a package outside it', async () => {
  const { outline } = await served({
    'web/x/A.cs': 'using M.Store;\nnamespace M.Web;\n',
    'store/B.cs': 'namespace M.Store;\n',
  })
  expect(await outline('web')).toContain('-> store/')
})
