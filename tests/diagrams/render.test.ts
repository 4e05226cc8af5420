// render_mermaid through Kroki's stand-in, and all that does not depend on the renderer.
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { SAMPLES } from '../../scripts/diagrams/samples.js'
import { pictureName } from '../../src/diagrams/save.js'
import { giteaEnv, useGateway } from '../support/gateway.js'
import { companionError, ONE_PIXEL, startKroki } from '../support/kroki-stand-in.js'
import { forThisTest } from '../support/loopback.js'
import { scratch } from '../support/scratch.js'

const DIAGRAM = 'flowchart TB\n  a["日本"] --> b'
const IMAGE = { type: 'image', mimeType: 'image/png', data: ONE_PIXEL.toString('base64') }

async function setUp(env, reply) {
  const kroki = await forThisTest(startKroki(reply))
  const gateway = await useGateway({ KROKI_BASE_URL: kroki.url, ...env })
  const render = (args) => gateway.call('render_mermaid', { mermaid: DIAGRAM, ...args })
  const isReadOnly = gateway.app.gateway.listTools().every(({ annotations }) => annotations.readOnlyHint)
  return { kroki, gateway, render, isReadOnly }
}

test('gives the picture first, and saves it', async () => {
  const root = scratch()
  const { kroki, gateway, render, isReadOnly } = await setUp({ PROJECT_ROOT: root, DIAGRAM_OUT_DIR: 'docs/img' })
  const { content } = await render({ title: 'My flow', mermaid: `\`\`\`mermaid\n${DIAGRAM}\n\`\`\`` })
  expect(content).toEqual([IMAGE, { type: 'text', text: 'Saved as docs/img/My_flow.png' }])
  expect(readFileSync(join(root, 'docs/img/My_flow.png'))).toEqual(ONE_PIXEL)
  expect(kroki.requests[0].body).toBe(`${DIAGRAM}\n`)
  expect(isReadOnly).toBe(false)
  expect((await gateway.rest('render_mermaid', { mermaid: DIAGRAM })).text).toBe(IMAGE.data)
})

test('saves nothing, and is read-only, where the local source is off', async () => {
  const { render, isReadOnly } = await setUp(giteaEnv())
  expect((await render()).content).toEqual([IMAGE])
  expect(isReadOnly).toBe(true)
})

test.each([
  ['```Mermaid title="x"\n', '```'],
  ['~~~mermaid\n', '~~~'],
  ['\n```` mermaid {theme=dark}\r\n', '  `````\r\n'],
  ['```{mermaid}\n', '```'],
  [':::mermaid\n', ':::'],
  ['```\n', '```'],
])('the fence %j is taken off', async (opening, closing) => {
  const { kroki, render } = await setUp(giteaEnv())
  await render({ mermaid: `${opening}${DIAGRAM}\n${closing}` })
  expect(kroki.requests[0].body).toBe(`${DIAGRAM}\n`)
})

test('a second fenced diagram is not dropped', async () => {
  const { render } = await setUp(giteaEnv())
  expect((await render({ mermaid: `~~~mermaid\n${DIAGRAM}\n~~~\n`.repeat(2) })).text).toContain('Send one diagram')
})

test.each([
  ['---\nconfig:\n  layout: circular\n---\nflowchart TB\n  a', /default layout.*: circular\./],
  ['---\nconfig:\n  theme: ocean\n---\nflowchart TB\n  a', /default theme.*: ocean\./],
  ["%%{init: {'look': 'sketch'}}%%\nflowchart TB\n  a", /default look.*: sketch\./],
  ['%%{init: {theme: "dark"}}%%\nflowchart TB\n  a', /not valid JSON/],
  ['---\ntheme: dark\n---\nflowchart TB\n  a', /outside "config:".*: theme\./],
  ['flowchart TB\n  a[fab:fa-github] --> b@{ icon: "mdi:home" }', /not drawn.*: fab:fa-github, mdi:home\./],
  ['mindmap\n  root\n    a\n    ::icon(fa fa-book)', /not drawn.*: fa fa-book\./],
  ['architecture-beta\n  service a(logos:aws)[A]', /if the renderer's pack lacks them: logos:aws\./],
  ['flowchart TB\n  a["<img src=\'logo.png\'>"]', /Images may be missing: logo\.png\./],
  ['flowchart TB\n  a["<<service>> Billing"]', /taken for HTML.*: <service\./],
  ['stateDiagram-v2\n  a --> b: Map<K, V>', /taken for HTML.*: <K\./],
  ['flowchart TB\n  a\n  click a "docs.html"', /no links.*: click a\./],
  ['flowchart TB\n  a["ไป 🚀"]', /Kroki may have no font.*: ไ, ป, 🚀\./u],
])('through Kroki, %j gives the picture and a warning', async (mermaid, expected) => {
  const { render } = await setUp(giteaEnv())
  expect((await render({ mermaid })).content).toEqual([IMAGE, { type: 'text', text: expect.stringMatching(expected) }])
})

test.each([
  '---\ntitle: "layout: any"\nconfig:\n  layout: elk\n  look: handDrawn\n---\nflowchart TB\n  a',
  'flowchart TB\n  %% fa:fa-user <T>\n  a["layout: grid, icon: big, icon(x)<br/>Сервер サーバー 서버"] <--> b',
  'sequenceDiagram\n  a->>b: List<String>',
  'classDiagram\n  <<interface>> A',
  ...Object.values(SAMPLES),
])('through Kroki, a diagram that it draws whole gets no warning (%#)', async (mermaid) => {
  const { render } = await setUp(giteaEnv())
  expect((await render({ mermaid })).content).toEqual([IMAGE])
})

test('saves through no link, and not in a closed repository', async () => {
  const [root, outside] = [scratch({ 'diagrams/x': '' }), scratch({ 'mine.png': 'mine' })]
  symlinkSync(join(outside, 'mine.png'), join(root, 'diagrams/diagram.png'))
  symlinkSync(outside, join(root, 'away'))
  expect((await (await setUp({ PROJECT_ROOT: root })).render()).remarks).toBe('Saved as diagrams/diagram.png')
  for (const env of [{ DIAGRAM_OUT_DIR: 'away/new' }, { DIAGRAM_OUT_DIR: 'new', ALLOWED_REPOS: 'acme/*' }]) {
    const { content } = await (await setUp({ PROJECT_ROOT: root, ...env })).render()
    expect(content).toEqual([IMAGE, { type: 'text', text: expect.stringContaining('Not saved') }])
  }
  expect(readdirSync(outside)).toEqual(['mine.png'])
  expect(readFileSync(join(outside, 'mine.png'), 'utf8')).toBe('mine')
  expect(existsSync(join(root, 'new'))).toBe(false)
  await expect(useGateway({ PROJECT_ROOT: root, DIAGRAM_OUT_DIR: '../up' })).rejects.toThrow('DIAGRAM_OUT_DIR')
})

test.each([
  ['../../a b.png', 'a_bpng'],
  ['Cafe\u0301 構成図-2', 'Café_構成図-2'],
  ['हिन्दी', 'हिन्दी'],
  ['?!❤️', 'diagram'],
  ['x'.repeat(99), 'x'.repeat(80)],
  ['𠮷'.repeat(80), '𠮷'.repeat(62)],
])('the title %s is saved as %s', (title, name) => {
  expect(pictureName(title)).toBe(name)
})

test.each([
  [
    companionError(400, 'SyntaxError', 'Parse error on line 2:\na -->\n----^'),
    /^Error: Mermaid syntax error: Parse error on line 2:\na -->\n----\^$/,
  ],
  [companionError(400, 'MaxTextSizeError', 'Diagram source is too large'), /larger than Kroki accepts/],
  [companionError(400, 'ProtocolError', 'An error occurred while converting the diagram: closed'), /not judged/],
  [companionError(400, 'SyntaxError', 'The source image cannot be decoded.'), /^Error: Kroki could not load/],
  [companionError(408, 'TimeoutError', 'Request timeout'), /ran out of time/],
  [{ status: 503, body: 'Error 503: Connection refused' }, /HTTP 503.*not judged/],
  [{ body: '<html>' }, /not a PNG/],
  [{ body: Buffer.concat([ONE_PIXEL, Buffer.alloc(4_000_000)]) }, /too large/],
  [undefined, /KROKI_TIMEOUT/],
])("tells Kroki's failures apart (%#)", async (reply, expected) => {
  const { render } = await setUp(reply ? {} : { KROKI_TIMEOUT: '0.2' }, () => reply)
  expect((await render()).text).toMatch(expected)
})

test('with no renderer, names both ways, and the other tools work', async () => {
  const gateway = await useGateway({ PROJECT_ROOT: scratch({ a: '' }), CHROMIUM_PATH: join(scratch(), 'none') })
  expect((await gateway.call('render_mermaid', { mermaid: DIAGRAM })).text).toMatch(/KROKI_BASE_URL.*CHROMIUM_PATH/)
  expect((await gateway.call('list_files', {})).text).toBe('a')
})

test('the style has six classes and no nodes, and the prompt carries it', async () => {
  const { rpc } = await useGateway({})
  const [{ text }] = (await rpc('resources/read', { uri: 'mermaid://styles/blue-flowchart' })).result.contents
  const classes = text
    .trim()
    .split('\n')
    .slice(2)
    .map((line) => /^ +classDef (\w+) /.exec(line)?.[1])
  expect(classes).toEqual(['ui', 'agent', 'tool', 'external', 'artifact', 'note'])
  const { messages } = (await rpc('prompts/get', { name: 'generate_mermaid_canonical' })).result
  expect(messages[0].content.text).toContain(text)
})

test('a picture from Kroki with too long a side is refused', async () => {
  const tall = Buffer.from(ONE_PIXEL)
  tall.writeUInt32BE(9000, 20)
  expect((await (await setUp({}, () => ({ body: tall }))).render()).text).toContain('too large')
})

test.each([
  ['sequenceDiagram\n  A->>B: fix #12 now', 'Text after # was left out: #12 now.'],
  ['flowchart LR\n  a["Map<a, b> x"]', 'Text was taken for HTML'],
])('%j loses text, and says so', async (mermaid, warning) => {
  expect((await (await setUp()).render({ mermaid })).remarks).toContain(warning)
})
