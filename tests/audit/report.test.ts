import { expect, test } from 'vitest'
import { MAX_LISTED } from '../../src/audit/report/recent-events.js'
import { buildReport } from '../../src/audit/report/report.js'
import { parseSince } from '../../src/audit/report/since.js'
import { MAX_NAMES, Tally } from '../../src/audit/report/tally.js'
import { renderTerminal } from '../../src/audit/report/terminal.js'
import { sumCalls } from '../../src/audit/report/timeline.js'
import { runCommand } from '../support/command.js'
import { localEnv, useGateway } from '../support/gateway.js'
import { chainOf, OLD_LINE, writeLines } from './logs.js'
import { readOf, refusal, sampleWeek } from './sample-week.js'

const on = (day, key = 'one') => ({ timestamp: `2026-03-0${day}T12:00:00.000Z`, key })
const counts = ({ rows }) => Object.fromEntries(rows.map(({ name, count }) => [name, count]))
const searched = [
  { repository: 'acme/api', paths: ['a.ts'] },
  { repository: 'acme/web', paths: ['b.ts', 'c.ts'] },
]
const smallLog = () =>
  writeLines([
    OLD_LINE,
    ...chainOf([
      ...readOf('acme/api/a.ts', { masked_secrets: 2 }, on(1)),
      readOf('acme/api/lost.ts', {}, on(2))[0],
      ...readOf('acme/api/.env', refusal('path_denied'), on(3, 'two')),
      ...readOf('acme/web/typo', { result: 'error', error: 'No such file.' }, on(4)),
      ...readOf('', { served: searched, masked_secrets: 1 }, { ...on(5, 'two'), tool: 'search_code' }),
      { ...refusal('address_blocked'), count: 40, ...on(6, null) },
      { event: 'security_event', reason: 'key_record_damaged', ...on(7, null) },
    ]),
  ])

test('each call is counted once, by what became of it', async () => {
  const report = await buildReport([smallLog()], {})
  expect(report.totals).toEqual({
    calls: 6,
    answered: 3,
    failed: 1,
    refused: 1,
    interrupted: 1,
    turned_away: 40,
    files_read: 5,
    masked_secrets: 3,
  })
  expect(counts(report.files)).toEqual({
    'acme/api/a.ts': 2,
    'acme/old/a.py': 1,
    'acme/web/b.ts': 1,
    'acme/web/c.ts': 1,
  })
  expect(counts(report.keys)).toEqual({ one: 3, two: 2, '(no key)': 1 })
  expect(counts(report.repositories)).toEqual({ 'acme/api': 4, 'acme/web': 2, 'acme/old': 1 })
  expect(counts(report.refusals)).toEqual({ address_blocked: 40, path_denied: 1 })
  expect(counts(report.masked_secrets)).toEqual({ 'acme/api/a.ts': 2, '(search_code)': 1 })
  expect(counts(report.security_events)).toEqual({ key_record_damaged: 1 })
  expect(report.events.rows.map(({ outcome }) => outcome).join(' ')).toBe(
    'security turned_away answered failed refused interrupted answered answered',
  )
})

test.each([
  [['--since', '2026-03-04'], 2, 3],
  [['--key', 'two'], 2, 3],
  [['--repo', 'ACME/web'], 2, 2],
  [['--key', 'nobody'], 0, 0],
])('%j narrows the report', async (words, calls, files_read) => {
  const { stdout } = await runCommand(['audit', 'report', smallLog(), '--json', ...words])
  expect(JSON.parse(stdout)).toMatchObject({ totals: { calls, files_read }, chain: { whole: true } })
})

test('it reads what a real gateway writes', async () => {
  const gateway = await useGateway(localEnv())
  await gateway.call('get_file_contents', { owner: 'local', repo: 'backend', filepath: 'README.md' })
  await gateway.post('/mcp', {}, { key: null })
  const { stdout } = await runCommand(['audit', 'report'], { env: { AUDIT_LOG_PATH: gateway.auditPath } })
  expect(stdout).toMatch(/chain is whole.*1 {2}local\/backend\/README.md.*1 {2}missing_key/s)
})

test('a broken chain is said first, and the lines after it still count, whatever is in them', async () => {
  const odd = {
    timestamp: '9999-01-01T00:00:00Z',
    event: 'tool_invocation',
    result: 'success',
    key: {},
    served: [7, { paths: 1 }],
    masked_secrets: -1,
  }
  const report = await buildReport([writeLines(['null', JSON.stringify(odd), ...chainOf(readOf('a/b/c'))])], {})
  expect(renderTerminal(report)).toMatch(/1 unreadable line left out\n\nThe chain is broken/)
  expect(report.totals).toMatchObject({ calls: 2, files_read: 1, masked_secrets: 0 })
  expect(report.timeline.buckets.length).toBeLessThan(80)
})

test('text from the log cannot steer a terminal', async () => {
  const name = '\x1b]0;x\x07\x9b2J\nThe chain\u202e\u{e0041}'
  const path = writeLines(chainOf(readOf(`a/b/${name}`, {}, { key: name })))
  const [text, json] = await Promise.all(
    [[], ['--json']].map((words) => runCommand(['audit', 'report', path, ...words])),
  )
  expect((text.stdout + json.stdout).replaceAll('\n', '')).not.toMatch(/\p{C}/u)
  expect(text.stdout).toContain('<U+001B>]0;x<U+0007><U+009B>2J<U+000A>The chain<U+202E><U+E0041>')
  expect(JSON.parse(json.stdout).keys.rows[0].name).toBe(name)
})

test('long lists are cut and say so, while the totals stay whole', async () => {
  const many = Array.from({ length: 300 }, (_, index) => readOf(`a/b/${index}`, {}, on(3)))
  const report = await buildReport([writeLines(chainOf([...sampleWeek(), ...many.flat()]))], {})
  expect(report.events.rows).toHaveLength(MAX_LISTED)
  expect(report.events.total).toBeGreaterThan(MAX_LISTED)
  expect(report.timeline.buckets.reduce((sum, bucket) => sum + sumCalls(bucket), 0)).toBe(report.totals.calls)
  expect(renderTerminal(report)).toContain('Most-read files. The top 10 of 308.')
})

test('a tally with too many names keeps the frequent ones, and says that it is approximate', () => {
  const tally = new Tally()
  for (let index = 0; index < 2 * MAX_NAMES; index += 1) tally.add(index % 100 ? `rare ${index}` : 'frequent', 1)
  const { approximate, rows } = tally.ranking()
  expect([approximate, rows[0].name, rows[0].count]).toEqual([true, 'frequent', MAX_NAMES / 50])
})

test('--since takes spans and dates', () => {
  const since = (text) => new Date(parseSince(text, Date.UTC(2026, 2, 9))).toISOString().slice(0, 16)
  expect(['7d', '90m', '2026-01-31', '2026-01-31 09:00', '2026-01-31T09:00+02:00'].map(since)).toEqual([
    '2026-03-02T00:00',
    '2026-03-08T22:30',
    '2026-01-31T00:00',
    '2026-01-31T09:00',
    '2026-01-31T07:00',
  ])
  for (const text of ['', '7', '-1d', 'last week', '2026-02-30', '2026-13-01'])
    expect(() => since(text)).toThrow(/^--since takes/)
})

test.each([
  [['--html', 'audit.log'], /ending in .html/],
  [['--html', 'absent/page.html'], /^Cannot write absent/],
  [['--html', 'page.html', '--json'], /cannot be used with/],
  [['--repo', 'api'], /as owner\/name/],
])('%j gets a clear error', async (words, message) => {
  expect(await runCommand(['audit', 'report', smallLog(), ...words])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  })
})
