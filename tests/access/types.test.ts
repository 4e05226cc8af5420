// What a tool's author cannot write. Each case is compiled against the real source.
import { spawnSync } from 'node:child_process'
import { join, resolve } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { scratch } from '../support/scratch.js'

const root = resolve(import.meta.dirname, '../..')
const send = (file) => `return { kind: 'file', heading: '', range: {}, file: ${file} }`

const CASES = [
  ['sends a string as a file', send("'raw text'"), /Type 'string' is not assignable to type 'GuardedFile'/],
  ["sends a source's content", send('raw'), /from type 'GuardedFile'/],
  [
    'sends a look-alike',
    send("{ kind: 'file', path: '', facts: file.facts, text: () => file.text(), bytes: () => Buffer.alloc(0) }"),
    /missing the following properties from type 'GuardedFile': #bytes/,
  ],
  ['sends a changed copy', send('{ ...file, text: () => file.text() }'), /from type 'GuardedFile': #bytes/],
  [
    'passes a string off as guarded text',
    `const text: ReturnType<typeof file.text> = 'raw'; ${send('file')}`,
    /not assignable to type 'GuardedText'/,
  ],
  ['constructs a file', send('new GuardedFile()'), /'GuardedFile' cannot be used as a value/],
  [
    "takes a blob's id from a listing",
    `entries[0]?.id; ${send('file')}`,
    /Property 'id' does not exist on type 'Entry'/,
  ],
  [
    "takes a blob's id from a diff",
    `changed?.after?.id; ${send('file')}`,
    /Property 'id' does not exist on type 'Entry'/,
  ],
  [
    'reads by an entry of its own making',
    `await tree.read({ path: 'a', id: 'b' }); ${send('file')}`,
    /parameter of type 'string'/,
  ],
  [
    'blames a path that it has not read',
    `await history.blame('', '.env', 1, 1); ${send('file')}`,
    /parameter of type 'GuardedFile'/,
  ],
  ['starts a call without an identity', `startCall(AbortSignal.abort()); ${send('file')}`, /Expected 2 arguments/],
]

const toolThat = (body) => `
import { GuardedFile } from '${root}/src/access/files.js'
import { startCall } from '${root}/src/core/call.js'
import type { FileContent } from '${root}/src/sources/tree.js'
import { defineTool } from '${root}/src/tools/define-tool.js'
declare const raw: FileContent
export default defineTool({
  name: 'probe', toolset: 'code', title: '', description: '', input: {},
  async run(_args, { repositories }) {
    const repository = await repositories.open({ owner: 'a', repo: 'b' })
    const [tree, history] = [await repository.requireTree('main'), await repository.history()]
    const { entries } = await tree.list('', { depth: 1 })
    const [changed] = (await history.changes('', '')).files
    const file = await tree.read('README.md')
    if (file.kind !== 'file') throw new Error()
    ${body}
  },
})`

let errorsIn
beforeAll(() => {
  const compilerOptions = {
    typeRoots: [join(root, 'node_modules/@types')],
    verbatimModuleSyntax: false,
    noErrorTruncation: true,
  }
  const folder = scratch({
    'package.json': '{"type": "module"}',
    'tsconfig.json': JSON.stringify({ extends: join(root, 'tsconfig.json'), compilerOptions, include: ['*.ts'] }),
    'control.ts': toolThat(send('file')),
    ...Object.fromEntries(CASES.map(([, body], index) => [`case-${index}.ts`, toolThat(body)])),
  })
  const tsc = join(root, 'node_modules/typescript/bin/tsc')
  const { stdout } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], { cwd: folder, encoding: 'utf8' })
  errorsIn = (name) =>
    stdout
      .split(/^(?=\S)/m)
      .filter((error) => error.startsWith(`${name}(`))
      .join('')
})

test('a tool that sends what the guarded reader gave compiles', () => {
  expect(errorsIn('control.ts')).toBe('')
})

test.each(CASES.map(([what, , error], index) => ({ what, error, index })))(
  'a tool that $what does not compile',
  ({ error, index }) => {
    expect(errorsIn(`case-${index}.ts`)).toMatch(error)
  },
)
