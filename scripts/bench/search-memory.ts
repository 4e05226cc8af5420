// Peak memory of `serve` while search_code goes through many large files. It needs Linux's /proc, and no Gitea.
import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { descendants, megabytes } from '../gateway-process.js'
import { type Subject, scratchFolder, startSubject } from './subject.js'
import { report, round } from './timing.js'

const FILES = 300
const FILE_BYTES = 900_000
const SAMPLE_MS = 50
const ONCE = 'quokka'
const EVERYWHERE = 'record'

const SEARCHES: readonly (readonly [name: string, args: object])[] = [
  ['Once in each file', { query: ONCE }],
  ['The same as a pattern', { query: 'quok+a', regex: true }],
  ['The same with context, page 15', { query: ONCE, context: 20, page: 15 }],
  ['On every line', { query: EVERYWHERE }],
  ['On every line, page 500', { query: EVERYWHERE, page: 500 }],
  ['On every line, as a pattern, page 500', { query: 'rec.rd', regex: true, page: 500 }],
]

/** Every file differs, and every other one is not Latin-1, which doubles its size in memory. */
function makeRepository(): string {
  const folder = scratchFolder()
  let seed = 1
  const next = (below: number): number => {
    seed = (seed * 48_271) % 2_147_483_647
    return seed % below
  }
  const words = Array.from({ length: 5000 }, () => (36 ** 3 + next(36 ** 5)).toString(36).replace(/\d/g, 'e'))
  const word = (): string => words[next(words.length)] as string
  for (let file = 0; file < FILES; file += 1) {
    let text = ''
    while (text.length < FILE_BYTES) text += `${EVERYWHERE} ${next(100_000)} ${word()} ${word()} ${word()} ${word()}\n`
    writeFileSync(join(folder, `${file}.txt`), `${text}${ONCE} ${file % 2 ? '→' : '-'} ${file}\n`)
  }
  const settings = ['user.name=Bench', 'user.email=bench@example.org', 'core.compression=1'].flatMap((s) => ['-c', s])
  for (const command of ['init --quiet', 'add .', 'commit --quiet -m Files'])
    execFileSync('git', ['-C', folder, ...settings, ...command.split(' ')])
  return folder
}

/** Asks until the index is there. The peaks are since the process started. */
async function measure(name: string, { client, child: { pid } }: Subject, args: object): Promise<void> {
  let withGit = 0
  const watch = setInterval(() => {
    const sum = [pid, ...descendants(pid)].reduce((total: number, each) => total + megabytes(each, 'VmRSS'), 0)
    withGit = Math.max(withGit, sum)
  }, SAMPLE_MS)
  const startedAt = performance.now()
  let text: string
  do text = await client.text('search_code', args).catch(String)
  while (text.includes('not yet indexed'))
  clearInterval(watch)
  report(
    name,
    `peak so far ${round(megabytes(pid, 'VmHWM'))} MB`,
    `with git, in this step ${round(withGit)} MB`,
    `${round((performance.now() - startedAt) / 1000)} s`,
    text.split('\n')[0]?.slice(0, 200) ?? '',
  )
}

const settings = { PROJECT_ROOT: makeRepository(), CACHE_DIR: scratchFolder() }
for (const start of ['Cold', 'Warm']) {
  const subject = await startSubject(settings)
  for (const [name, args] of SEARCHES) await measure(`${start}: ${name}`, subject, args)
  await subject.stop()
}
