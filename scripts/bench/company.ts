import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { megabytes } from '../gateway-process.js'
import { Client } from './client.js'
import { git, rareStrings, untilIndexed } from './corpus.js'
import { PAUSE_MS } from './pace.js'
import type { Forge } from './repository.js'
import { startSubject } from './subject.js'
import { median, millisecondsOf, report, round } from './timing.js'

interface Timed {
  readonly ms: number
  readonly requests: number
}

const PAGE_SIZE = 50

/** Searches every repository that the token can read, with a pause before each call that outlasts every lease. */
export async function measureCompany(forge: Forge, count: number): Promise<void> {
  const subject = await startSubject({ ...forge, INDEX_MAX_REPOS: '50000' })
  const firstMs = await millisecondsOf(() => untilIndexed(subject, {}))
  const heading = await subject.client.text('search_code', { query: 'no such text anywhere' })
  report(`The first search in ${/\d+ repositories/.exec(heading)?.[0]}, until whole`, `${round(firstMs / 1000)} s`)

  const gitea = new Client(`${forge.GITEA_URL}/api/v1`, `token ${forge.GITEA_TOKEN}`)
  const strings = stringsToFind(join(subject.cache, 'mirrors'), 2 * (count + 1))
  const timed = async (tool: string, query: string): Promise<Timed> => {
    await sleep(PAUSE_MS)
    const ms = await millisecondsOf(() => subject.client.call(tool, { query }))
    return { ms, requests: subject.lastEntries().at(-1)?.gitea_request_count ?? 0 }
  }
  const rounds: Record<'list' | 'code' | 'ranked', Timed>[] = []
  for (let at = 0; at <= count; at += 1) {
    const code = await timed('search_code', strings[2 * at] ?? '')
    const ranked = await timed(
      'search',
      (strings[2 * at + 1] ?? '').replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
    )
    await sleep(PAUSE_MS / 6)
    let requests = 0
    const ms = await millisecondsOf(async () => {
      requests = await listPageByPage(gitea)
    })
    // The first round opens connections and loads code, and is not counted.
    if (at > 0) rounds.push({ list: { ms, requests }, code, ranked })
  }

  report(`A call every ${PAUSE_MS / 1000} s, median of ${count}`)
  const listMs = median(rounds.map(({ list }) => list.ms))
  const names = { list: "Gitea's list, page by page", code: 'search_code in all', ranked: 'search' } as const
  for (const part of ['list', 'code', 'ranked'] as const) {
    const ms = median(rounds.map((each) => each[part].ms))
    const requests = rounds.map((each) => each[part].requests)
    const counted = `${median(requests)} requests, at most ${Math.max(...requests)}`
    report(`  ${names[part]}`, `${round(ms)} ms`, `${round(ms / listMs)} times the list`, counted)
  }
  report('Peak memory', `${round(megabytes(subject.child.pid, 'VmHWM'))} MB`)
  await Promise.all([gitea.close(), subject.stop()])
}

/** Returns the number of requests. */
async function listPageByPage(gitea: Client): Promise<number> {
  for (let page = 1; ; page += 1) {
    const reply = await gitea.request(`/repos/search?sort=id&order=asc&limit=${PAGE_SIZE}&page=${page}`)
    if (JSON.parse(reply).data.length < PAGE_SIZE) return page
  }
}

/** One rare identifier from each of several repositories. */
function stringsToFind(mirrors: string, count: number): string[] {
  const strings = new Set<string>()
  for (const name of readdirSync(mirrors)) {
    const gitDir = join(mirrors, name)
    const ref = git(gitDir, ['for-each-ref', '--count=1', '--format=%(refname)', 'refs/heads']).trim()
    for (const string of rareStrings(gitDir, ref, 1)) strings.add(string)
    if (strings.size === count) return [...strings]
  }
  throw new Error(`This takes ${count} repositories with long identifiers, and there are ${strings.size}.`)
}
