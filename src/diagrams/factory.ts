import { KrokiClient } from '../clients/kroki.js'
import type { Logger } from '../core/logger.js'
import type { DiagramSettings } from '../core/settings/diagrams.js'
import { openCanvas } from './canvas.js'
import { ChromiumRenderer } from './chromium-renderer.js'
import { MAX_PICTURE_BYTES, PLAIN_MERMAID, type Renderer } from './renderer.js'
import type { Capabilities } from './warnings.js'

/** Taken from the source of Kroki 0.32.1, which the compose file runs, since no reply of Kroki's lists them. */
const KROKI: Capabilities = {
  layouts: [...PLAIN_MERMAID.layouts, 'tidy-tree', 'elk', 'elk.stress', 'elk.force', 'elk.mrtree', 'elk.sporeOverlap'],
  iconPacks: ['logos'],
}

export function createRenderer({ kroki, verifiesTls, chromiumPath }: DiagramSettings, logger: Logger): Renderer {
  if (!kroki) return new ChromiumRenderer(() => openCanvas(chromiumPath, logger))
  const client = new KrokiClient(kroki, verifiesTls)
  return {
    capabilities: KROKI,
    render: (source, signal) => client.mermaid(source, MAX_PICTURE_BYTES + 1, signal),
    close: () => client.close(),
  }
}
