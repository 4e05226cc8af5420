import { readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import type { Browser, BrowserType, Page } from 'playwright-core'
import { ExternalServiceError } from '../core/errors.js'
import type { Logger } from '../core/logger.js'
import { findChromium } from './find-chromium.js'
import { launch } from './launch.js'
import { PAGE_SCRIPT, type PageResult } from './page-script.js'

/** A browser with one page that has Mermaid loaded. */
export interface Canvas {
  readonly page: Page
  draw(source: string): Promise<PageResult>
  close(): Promise<void>
}

declare const drawDiagram: (source: string) => Promise<PageResult>

export async function openCanvas(chromiumPath: string | undefined, logger: Logger): Promise<Canvas> {
  const program = findChromium(chromiumPath)
  if (!program) throw noRenderer(chromiumPath ? 'CHROMIUM_PATH names no program' : 'no Chromium was found')
  const { chromium, mermaid } = await loadPackages()
  let browser: Browser | undefined
  try {
    const started = await launch(chromium, program, logger)
    browser = started
    const page = await started.newPage({ offline: true, serviceWorkers: 'block', acceptDownloads: false })
    await page.route('**', (request) => request.abort())
    for (const content of [mermaid, PAGE_SCRIPT]) await page.addScriptTag({ content })
    return { page, draw: (source) => page.evaluate((text) => drawDiagram(text), source), close: () => started.close() }
  } catch (error) {
    await browser?.close()
    logger.error({ err: error }, 'Chromium did not start')
    throw noRenderer("Chromium did not start (the gateway's log says why)")
  }
}

/** Both packages are optional, and too slow to load at the start. */
async function loadPackages(): Promise<{ chromium: BrowserType; mermaid: string }> {
  try {
    const mermaid = await readFile(createRequire(import.meta.url).resolve('mermaid/dist/mermaid.min.js'), 'utf8')
    return { chromium: (await import('playwright-core')).chromium, mermaid }
  } catch {
    throw noRenderer('the optional packages are not installed')
  }
}

function noRenderer(why: string): ExternalServiceError {
  return new ExternalServiceError(
    `Diagrams cannot be rendered: ${why}.`,
    'The operator can set KROKI_BASE_URL to a Kroki server, or install ' +
      'Chromium (on the PATH or at CHROMIUM_PATH) with the optional packages mermaid and playwright-core.',
  )
}
