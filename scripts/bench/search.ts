import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { nameOf } from '../../src/core/links.js'
import { sizeOf } from '../../src/sources/mirror/mirror-store.js'
import { descendants, megabytes } from '../gateway-process.js'
import { git, rareStrings, untilIndexed } from './corpus.js'
import type { Forge } from './repository.js'
import { scratchFolder, startSubject } from './subject.js'
import { median, medianMs, millisecondsOf, report, round } from './timing.js'
import { compareWithZoekt } from './zoekt.js'

const COMMON = 'return nil'
const WARM_UP_COUNT = 100

export async function measureSearch(
  forge: Forge,
  fullName: string,
  many: string | undefined,
  zoektUrl: string | undefined,
): Promise<void> {
  const name = nameOf(fullName)
  const subject = await startSubject({ ...forge })
  const ref = /\(ref: (.*?)\):/.exec(await subject.client.text('list_commits', name))?.[1] ?? ''
  const gitDir = subject.mirror()
  const textBytes = [...git(gitDir, ['ls-tree', '-r', '-l', ref]).matchAll(/ (\d+)\t/g)].reduce(
    (sum, [, size]) => sum + Number(size),
    0,
  )

  let peak = 0
  const { pid } = subject.child
  const watch = setInterval(() => {
    peak = Math.max(
      peak,
      [pid, ...descendants(pid)].reduce((sum: number, each) => sum + megabytes(each, 'VmRSS'), 0),
    )
  }, 100)
  const indexMs = await millisecondsOf(() => untilIndexed(subject, name))
  clearInterval(watch)
  await sleep(4000)
  const indexBytes = await sizeOf(join(subject.cache, 'index'))
  report(
    `Cold index of ${round(textBytes / 1e6)} MB`,
    `${round(indexMs / 1000)} s`,
    `${round(indexBytes / 1e6)} MB on disk`,
    `${round(indexBytes / textBytes)} of the text`,
  )
  report("Memory while indexing, with git's children", `${round(peak)} MB`)

  const rare = rareStrings(gitDir, ref)
  const grep = (query: string): string => git(gitDir, ['grep', '-n', '-i', '-F', '-e', query, ref])
  const find = (query: string): Promise<string> => subject.client.call('search_code', { query, ...name })
  // Other strings warm the code up, and leave the files of the timed ones unread.
  const warmUp = rareStrings(gitDir, ref, WARM_UP_COUNT).filter((query) => !rare.includes(query))
  for (const query of warmUp) await find(query)
  const times = new Map<string, number>()
  for (const query of rare) times.set(query, await millisecondsOf(() => find(query)))
  const rareMs = median([...times.values()])
  if (zoektUrl !== undefined) await compareWithZoekt(zoektUrl, warmUp, times)
  const grepMs = await medianMs(rare, grep)
  report(
    'A rare string, first time, median',
    `${round(rareMs)} ms`,
    `git grep ${round(grepMs)} ms`,
    `${round(grepMs / rareMs)} times faster`,
  )
  const [commonMs, commonGrepMs] = [await millisecondsOf(() => find(COMMON)), await millisecondsOf(() => grep(COMMON))]
  report(
    `"${COMMON}", first page`,
    `${round(commonMs)} ms`,
    `git grep ${round(commonGrepMs)} ms`,
    `${round(commonGrepMs / commonMs)} times faster`,
  )
  await subject.stop()

  await measureGrowth(subject.cache, gitDir, ref, { rare, warmUp }, many)
}

/** In local mode, on a copy of the mirror, since the benchmark writes nothing to Gitea. */
async function measureGrowth(
  cache: string,
  mirror: string,
  ref: string,
  { rare, warmUp }: Record<'rare' | 'warmUp', readonly string[]>,
  many: string | undefined,
): Promise<void> {
  const root = scratchFolder()
  const copy = join(root, 'corpus.git')
  const share = (from: string, to: string): void =>
    void execFileSync('git', ['clone', '--quiet', '--bare', '--shared', from, to])
  share(mirror, copy)
  git(copy, ['symbolic-ref', 'HEAD', `refs/heads/${ref}`])
  const searchAll = async (): Promise<{ ms: number; heading: string }> => {
    const subject = await startSubject({ PROJECT_ROOT: root, CACHE_DIR: cache, ACCESS_TTL_SECONDS: '60' })
    await untilIndexed(subject, {})
    await sleep(4000)
    const heading = await subject.client.text('search_code', { query: 'no such text anywhere' })
    for (const query of warmUp) await subject.client.call('search_code', { query })
    const ms = await medianMs(rare, (query) => subject.client.call('search_code', { query }))
    await subject.stop()
    return { ms, heading }
  }

  const subject = await startSubject({ PROJECT_ROOT: root, CACHE_DIR: cache, ACCESS_TTL_SECONDS: '0' })
  await untilIndexed(subject, {})
  const blob = git(copy, ['hash-object', '-w', '--stdin'], 'freshly pushed text\n').trim()
  const tree = git(
    copy,
    ['mktree'],
    `${git(copy, ['ls-tree', ref])}100644 blob ${blob}\tpushed-by-the-benchmark\n`,
  ).trim()
  git(copy, ['update-ref', `refs/heads/${ref}`, git(copy, ['commit-tree', '-m', 'One file', '-p', ref, tree]).trim()])
  const pushMs = await millisecondsOf(async () => {
    if (!(await subject.client.text('search_code', { query: 'freshly pushed text' })).startsWith('Found 1'))
      throw new Error('The new file was not found.')
  })
  report('A one-file push, until it is found', `${round(pushMs)} ms`)
  await subject.stop()
  if (many === undefined) return

  const alone = await searchAll()
  for (const entry of readdirSync(many)) share(join(many, entry), join(root, entry))
  const together = await searchAll()
  const count = /\d+ repositories/.exec(together.heading)?.[0]
  report(
    `A rare string in ${count}, median`,
    `${round(together.ms)} ms`,
    `in one ${round(alone.ms)} ms`,
    `${round(together.ms / alone.ms)} times as long`,
  )
}

/** `sets` names the repository that holds each set of questions. */
export async function measureRanking(forge: Forge, sets: Readonly<Record<string, string>>): Promise<void> {
  const questions: Record<string, [string, string[]][]> = JSON.parse(
    readFileSync(new URL('questions.json', import.meta.url), 'utf8'),
  )
  const subject = await startSubject({ ...forge, ALLOWED_REPOS: Object.values(sets).join(), TOOLSETS: 'search' })
  await untilIndexed(subject, {})
  let [asked, answered] = [0, 0]
  for (const [set, fullName] of Object.entries(sets)) {
    for (const [query, paths] of questions[set] ?? []) {
      const { results }: { results: { title: string }[] } = JSON.parse(await subject.client.text('search', { query }))
      const place = results.findIndex(({ title }) => paths.some((path) => title === `${fullName}/${path}`)) + 1
      asked += 1
      if (place >= 1 && place <= 5) answered += 1
      else report('  missed', `"${query}"`, `place ${place || 'none'}`, `first ${results[0]?.title}`)
    }
  }
  report('The right file in the top 5', `${answered} of ${asked} questions`)
  await subject.stop()
}
