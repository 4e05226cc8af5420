import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { pino } from 'pino'
import { expect, test } from 'vitest'
import { SAMPLES } from '../../scripts/diagrams/samples.js'
import { openCanvas } from '../../src/diagrams/canvas.js'
import { ChromiumRenderer } from '../../src/diagrams/chromium-renderer.js'
import { draw, drawWithWarnings } from '../../src/diagrams/renderer.js'
import { requireChromium } from '../support/browser.js'
import { startServe } from '../support/command.js'
import { KEY } from '../support/gateway.js'
import { ONE_PIXEL } from '../support/kroki-stand-in.js'
import { forThisTest, serveOnLoopback } from '../support/loopback.js'
import { scratch, until } from '../support/scratch.js'

const SIMPLE = 'flowchart TB\n  a --> b'

function setUp(context, limits = {}) {
  const path = requireChromium(context)
  const canvases = []
  const open = async () => canvases[canvases.push(await openCanvas(path, pino({ level: 'silent' }))) - 1]
  const all = { drawMs: 40_000, idleMs: 60_000, ...limits }
  const renderer = new ChromiumRenderer(open, all)
  context.onTestFinished(() => renderer.close())
  const { signal } = new AbortController()
  return {
    canvases,
    limits: all,
    render: (source) => draw(renderer, source, signal),
    warningsOf: async (source) => (await drawWithWarnings(renderer, source, signal)).warnings,
  }
}

const sizeOf = (png) => [png.readUInt32BE(16), png.readUInt32BE(20)]

test('draws every kind in one browser, and no diagram affects the next', async (context) => {
  const { render, canvases } = setUp(context)
  const before = await render(SIMPLE)
  // Sizes depend on the fonts, so each sample is held against an empty diagram.
  const empty = await render('flowchart TB')
  for (const png of await Promise.all(Object.values(SAMPLES).map(render)))
    expect(Math.min(...sizeOf(png))).toBeGreaterThan(2 * Math.max(...sizeOf(empty)))
  await render(SAMPLES.flowchart)
  await expect(render('flowchart TB\n  a --> b\n  b --> ((')).rejects.toThrow(
    /Mermaid syntax error: Parse error on line 3/,
  )
  await expect(render('no such kind')).rejects.toThrow('No diagram type detected')
  await expect(render(`flowchart LR\n  a["${'W'.repeat(3000)}"]`)).rejects.toThrow('too large')
  expect((await render(SIMPLE)).equals(before)).toBe(true)
  expect(canvases).toHaveLength(1)
})

test('draws what it can, and warns of the rest', async (context) => {
  const { warningsOf } = setUp(context)
  const elk = '---\nconfig:\n  layout: elk\n---\n'
  for (const [source, expected] of [
    [elk + SIMPLE, /default layout.*: elk\./],
    [`${elk}stateDiagram-v2\n  a --> b`, /default layout.*: elk\./],
    ['flowchart TB\n  a[fa:fa-user Ann]', /Icons were not drawn.*: fa:fa-user\./],
    ['architecture-beta\n  service a(logos:aws)[A]\n  service b(disk)[B]', /Icons were not drawn.*: logos:aws\./],
    ['flowchart TB\n  a["<img src=\'logo.png\'> Ann"]', /Images were not loaded: logo\.png\./],
    ['flowchart TB\n  a["List<String>"]', /taken for HTML.*: <String\./],
    // Unassigned, so that no font has it.
    ['flowchart TB\n  a["x \u{50000}"]', /No installed font.*: \u{50000}\./u],
    ['sequenceDiagram\n  a->>b: \u{50000}', /No installed font.*: \u{50000}\./u],
  ]) {
    expect(await warningsOf(source), source).toEqual([expect.stringMatching(expected)])
  }
  for (const source of [
    'flowchart TB\n  a["Cafe\u0301 <b>Größe</b><br>List#lt;String> a\u200db"] --> b["$$x^2$$"]',
    `flowchart TB\n  a@{ img: "data:image/png;base64,${ONE_PIXEL.toString('base64')}" }`,
    'flowchart TB\n  accTitle: \u{50000}\n  a',
    'sequenceDiagram\n  a->>b: List<String>',
    'classDiagram\n  class A {\n    <<interface>>\n    +List~String~ names\n  }\n  A <|-- B',
  ]) {
    expect(await warningsOf(source), source).toEqual([])
  }
}, 120_000)

test('warns of Japanese letters exactly where no font has them', async (context) => {
  const { warningsOf, render } = setUp(context)
  const [one, other] = ['flowchart TB\n  a["注文"]', 'flowchart TB\n  a["在庫"]']
  const showsBoxes = (await render(one)).equals(await render(other))
  // CI runs this with and without the fonts, and says which.
  if (process.env.TEST_FONTS) expect(showsBoxes).toBe(process.env.TEST_FONTS === 'basic')
  expect(await warningsOf(one)).toEqual(showsBoxes ? [expect.stringMatching(/No installed font.*: 注, 文\./)] : [])
})

test('a diagram stays text, and the page reaches no network or file', async (context) => {
  const { render, canvases } = setUp(context)
  const { url, connections } = await forThisTest(serveOnLoopback(() => ({})))
  const script = pathToFileURL(join(scratch({ 'a.js': 'globalThis.ran = true' }), 'a.js')).href
  const loose = `%%{init: {"securityLevel": "loose", "themeCSS": ".node{background:url(${url}/css)}"}}%%`
  await render(`${loose}\nflowchart TB\n  a["<img src='${url}/img' onerror='globalThis.ran=true'> </script>"]`)
  await expect(render(`flowchart TB\n  a@{ img: "${url}/shape" }`)).rejects.toThrow(
    "A node's image could not be loaded",
  )
  const { page } = canvases[0]
  await expect(page.evaluate((address) => fetch(address), url)).rejects.toThrow()
  await expect(page.addScriptTag({ url: script })).rejects.toThrow()
  expect(await page.evaluate('globalThis.ran')).toBeUndefined()
  // A page with none of our page's own defences gets no further.
  await expect((await page.context().browser().newPage()).goto(url)).rejects.toThrow('ERR_NAME_NOT_RESOLVED')
  expect(connections).toEqual([])
  expect((await fetch(url)).ok).toBe(true)
})

test('replaces a browser that died or hangs, and closes an idle one', async (context) => {
  const { render, canvases, limits } = setUp(context)
  await render(SIMPLE)
  await canvases[0].close()
  await render(SIMPLE)
  await canvases[1].page.evaluate('void (globalThis.drawDiagram = () => { for (;;); })')
  limits.drawMs = 200
  await expect(render(SIMPLE)).rejects.toThrow('took over')
  Object.assign(limits, { drawMs: 40_000, idleMs: 10 })
  await render(SIMPLE)
  await until('every browser to close', () => canvases.every(({ page }) => page.isClosed()))
  expect(canvases).toHaveLength(3)
}, 120_000)

test.skipIf(!existsSync('/proc/self'))('Chromium gets no secret, and does not outlive kill -9', async (context) => {
  const folder = scratch()
  const [wrapper, notes] = [join(folder, 'browser'), join(folder, 'notes')]
  writeFileSync(wrapper, `#!/bin/sh\n(echo $$; env) > ${notes}\nexec ${requireChromium(context)} "$@"\n`, {
    mode: 0o755,
  })
  const { url, child } = await startServe({ env: { CHROMIUM_PATH: wrapper, MCP_API_KEYS: KEY, TMPDIR: folder } })
  expect(existsSync(notes)).toBe(false)
  const query = new URLSearchParams({
    api_key: KEY,
    name: 'render_mermaid',
    arguments: JSON.stringify({ mermaid: SIMPLE }),
  })
  expect(await (await fetch(`${url}/mcp/tool/call?${query}`)).json()).toMatchObject({ isError: false })
  const noted = readFileSync(notes, 'utf8')
  expect(noted).not.toContain(KEY)
  const status = `/proc/${Number.parseInt(noted, 10)}/status`
  const isAlive = () => existsSync(status) && !readFileSync(status, 'utf8').includes('zombie')
  expect(isAlive()).toBe(true)
  child.kill('SIGKILL')
  await until('Chromium to end', () => !isAlive())
})
