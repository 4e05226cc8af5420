import { hashSource, html, Markup } from '../../core/markup.js'
import { PRODUCT_NAME } from '../../core/product.js'
import { describeScope, headlineStats, sectionsOf } from '../report/format.js'
import type { Report } from '../report/report.js'
import { describeResult, stateOf } from '../verify/result.js'
import { chart } from './chart.js'
import { SCRIPT } from './script.js'
import { STYLE } from './style.js'
import { eventsCard, rankingCard } from './tables.js'

/** Renders one self-contained file, whose policy allows only its own script and style. */
export function renderPage(report: Report): string {
  const policy = `default-src 'none'; script-src ${hashSource(SCRIPT)}; style-src ${hashSource(STYLE)}; base-uri 'none'; form-action 'none'`
  const [headline, ...facts] = describeResult(report.chain)
  const figures = headlineStats(report).map(
    ({ label, value, detail }) =>
      html`<div class="card"><h2>${label}</h2><strong>${value}</strong><p class="quiet">${detail}</p></div>`,
  )
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Audit report</title><style>${new Markup(STYLE)}</style></head>
<body><main>
<div><p class="brand">${PRODUCT_NAME}</p><h1>What the AI read</h1><p class="quiet">${describeScope(report)}</p></div>
<section class="card ${stateOf(report.chain)}" id="chain"><h2>${headline}</h2>${facts.map((fact) => html`<p>${fact}</p>`)}</section>
<section class="figures">${figures}</section>
${chart(report.timeline)}
<div class="rankings">${sectionsOf(report).map(rankingCard)}</div>
${eventsCard(report.events)}
</main><script>${new Markup(SCRIPT)}</script></body></html>
`.source
}
