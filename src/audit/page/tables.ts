import { html, type Markup } from '../../core/markup.js'
import { describeCut, formatCount, type Section } from '../report/format.js'
import type { EventList, ListedEvent } from '../report/recent-events.js'

export function rankingCard({ title, ranking, columns }: Section): Markup {
  const peak = ranking.rows[0]?.count ?? 1
  const rows = ranking.rows.map(
    (row) => html`<tr><td><button type="button">${row.name}</button>
<svg class="share" aria-hidden="true"><rect width="${((row.count / peak) * 100).toFixed(1)}%" height="3" rx="1.5"/></svg></td>
${columns.map(([, name]) => html`<td class="figure">${formatCount(row[name])}</td>`)}</tr>`,
  )
  const table = html`<div class="scroll"><table>
<thead><tr><th>Name</th>${columns.map(([heading]) => html`<th class="figure">${heading}</th>`)}</tr></thead>
<tbody>${rows}</tbody></table></div>`
  return html`<section class="card ranking" aria-label="${title}">
<header><h2>${title}</h2><p>${describeCut(ranking, rows.length) ?? (rows.length > 0 && `${rows.length} in all`)}</p></header>
${rows.length > 0 ? table : html`<p class="quiet">None.</p>`}</section>`
}

export function eventsCard({ rows, total }: EventList): Markup {
  const outcomes = [...new Set(rows.map(({ outcome }) => outcome))].sort()
  const cut = `The newest ${formatCount(rows.length)} of ${formatCount(total)}. For older ones, make a report with --key, --user or --repo, or of fewer files.`
  return html`<section class="card" id="events"><header><h2>Events</h2><p>${total > rows.length && cut}</p></header>
<div class="filters"><input type="search" aria-label="Filter" placeholder="Filter by file, repository, key, person, tool or address">
<select aria-label="Outcome"><option value="">every outcome</option>
${outcomes.map((outcome) => html`<option value="${outcome}">${outcome.replace('_', ' ')}</option>`)}</select><output></output></div>
<div class="scroll"><table>
<thead><tr>${['Time (UTC)', 'Outcome', 'Who', 'Address', 'Tool', 'What'].map((heading) => html`<th>${heading}</th>`)}</tr></thead>
<tbody>${rows.map(eventRow)}</tbody></table></div></section>`
}

function eventRow(event: ListedEvent): Markup {
  const { timestamp, outcome, key, client_ip, tool, target, files, files_read, reason, masked_secrets, count } = event
  const remarks = [
    files_read > files.length && `and ${formatCount(files_read - files.length)} more files`,
    reason,
    count > 1 && `${formatCount(count)} times`,
    masked_secrets > 0 && `${formatCount(masked_secrets)} masked`,
  ]
  const names = files.length > 0 ? files : [target]
  return html`<tr data-outcome="${outcome}" title="${event.correlation_id}"><td>${timestamp.slice(0, 19).replace('T', ' ')}</td>
<td><span class="dot ${outcome}">${outcome.replace('_', ' ')}</span></td>
<td>${event.user ?? key}${event.client && html` <span class="quiet">${event.client}</span>`}</td>
<td>${client_ip}</td>
<td>${tool}</td>
<td>${names.map((name) => name && html`<code>${name}</code> `)}<span class="quiet">${remarks.filter(Boolean).join(' · ')}</span></td></tr>`
}
