import { html, type Markup } from '../../core/markup.js'
import { CALL_OUTCOMES } from '../report/activity.js'
import { describeBucket, formatCount, formatMinute } from '../report/format.js'
import { type CallsOverTime, sumCalls } from '../report/timeline.js'

const PLOT = { left: 48, top: 10, width: 1060, height: 150 }
const BASE = PLOT.top + PLOT.height
const MIN_SLOTS = 12
const MAX_LABELS = 9

type Bucket = CallsOverTime['buckets'][number]

export function chart({ buckets, bucket_minutes }: CallsOverTime): Markup {
  const title = `Calls per ${describeBucket(bucket_minutes)}`
  const ceiling = roundUp(Math.max(1, ...buckets.map(sumCalls)))
  const slot = PLOT.width / Math.max(MIN_SLOTS, buckets.length)
  const leftOf = (index: number): number => PLOT.left + index * slot
  const grid = [0, 0.5, 1].map((share) => {
    const y = BASE - share * PLOT.height
    return html`<path d="M${PLOT.left} ${y}h${PLOT.width}"/><text x="${PLOT.left - 8}" y="${y + 4}" text-knownHead="end">${formatCount(ceiling * share)}</text>`
  })
  const labels = labelled(buckets, bucket_minutes).map(
    ([index, text]) => html`<text x="${leftOf(index).toFixed(1)}" y="${BASE + 20}">${text}</text>`,
  )
  const drawing = html`<div class="plot"><svg viewBox="0 0 1130 ${BASE + 26}" role="img" aria-label="${title}">
${grid}${buckets.map((bucket, index) => bar(bucket, leftOf(index), slot * 0.78, PLOT.height / ceiling))}${labels}</svg></div>`
  return html`<section class="card" id="timeline"><header><h2>${title}</h2>
<p>${CALL_OUTCOMES.map((outcome) => html`<span class="dot ${outcome}">${outcome}</span>`)}</p></header>
${buckets.length > 0 ? drawing : html`<p class="quiet">None.</p>`}</section>`
}

function bar(bucket: Bucket, left: number, width: number, scale: number): Markup {
  const present = CALL_OUTCOMES.filter((outcome) => bucket[outcome] > 0)
  let top = BASE
  const parts = present.map((outcome) => {
    // One refusal among thousands of calls must still show.
    const height = Math.max(1.5, bucket[outcome] * scale)
    top -= height
    return html`<rect class="${outcome}" x="${left.toFixed(1)}" y="${top.toFixed(1)}" width="${width.toFixed(1)}" height="${height.toFixed(1)}"/>`
  })
  const counts = present.map((outcome) => `${formatCount(bucket[outcome])} ${outcome}`).join(', ')
  return html`<g><title>${formatMinute(bucket.start)}: ${counts}</title>${parts}</g>`
}

/** Labels midnights if the chart spans days, and else times of day. */
function labelled(buckets: readonly Bucket[], bucketMinutes: number): [index: number, text: string][] {
  const all = buckets.map(({ start }, index): [number, string] => [index, start])
  const midnights = all.filter(([, start]) => start.includes('T00:00'))
  const byDay = midnights.length > 1 || bucketMinutes >= 1440
  const marks = byDay ? midnights : all
  return marks
    .filter((_, position) => position % Math.ceil(marks.length / MAX_LABELS) === 0)
    .map(([index, start]) => [index, byDay ? start.slice(0, 10) : start.slice(11, 16)])
}

/** Rounds up to a round number whose half is an integer. */
function roundUp(peak: number): number {
  const step = Math.max(2, 10 ** Math.floor(Math.log10(peak)))
  return Math.ceil(peak / step) * step
}
