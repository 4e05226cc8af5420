import { spawn } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { nameOf } from '../../src/core/links.js'
import { addressIn, megabytes } from '../gateway-process.js'
import { Client } from './client.js'
import { type Peer, peerReader } from './peer.js'
import { type Forge, mirrored, sampleFiles } from './repository.js'
import { type Subject, startSubject } from './subject.js'
import { medianMs, millisecondsOf, perSecond, report, round } from './timing.js'

const SECONDS = 10
/** V8 takes this long to optimise the whole path while the cores are busy. */
const WARM_UP_SECONDS = 30
const LEASE_SECONDS = 5

async function wholeTree({ client }: Subject, fullName: string): Promise<number> {
  let entries = 0
  for (let page = 1, hasNext = true; hasNext; page += 1) {
    const text = await client.text('get_file_tree', { ...nameOf(fullName), recursive: true, page })
    hasNext = text.endsWith(')]')
    entries += text.split('\n').length - (hasNext ? 4 : 2)
  }
  return entries
}

export async function measureReads(forge: Forge, fullName: string, peers: readonly Peer[]): Promise<void> {
  const gitea = new Client(`${forge.GITEA_URL}/api/v1/repos/${fullName}`, `token ${forge.GITEA_TOKEN}`)
  const { subject, ref } = await mirrored(forge, fullName)
  const { paths, meanBytes } = sampleFiles(subject.mirror(), ref)
  const raw = (path: string): Promise<string> => gitea.request(`/raw/${path}?ref=${ref}`)
  const readAt =
    ({ client }: Subject) =>
    (filepath: string): Promise<string> =>
      client.call('get_file_contents', { ...nameOf(fullName), filepath })

  const [rawMs, firstMs] = [await medianMs(paths, raw), await medianMs(paths, readAt(subject))]
  report(
    'First read, mirrored, median',
    `${round(firstMs)} ms`,
    `raw ${round(rawMs)} ms`,
    `${round(rawMs / firstMs)} times faster`,
  )

  const rawRate = await perSecond(paths, SECONDS, raw)
  await perSecond(paths, WARM_UP_SECONDS, readAt(subject))
  subject.lastEntries()
  const rate = await perSecond(paths, SECONDS, readAt(subject))
  const asked = subject.lastEntries().reduce((sum, entry) => sum + (entry.gitea_request_count ?? 0), 0)
  const bare = await measureBareFastify(paths, meanBytes)
  report(
    'Repeat reads a second',
    round(rate),
    `raw ${round(rawRate)}`,
    `${round(rate / rawRate)} times raw`,
    `${round(rate / bare.rate)} of bare Fastify (${round(bare.rate)})`,
  )
  report('Requests to Gitea under that load', `${asked} in ${SECONDS} s, with leases of ${LEASE_SECONDS} s`)

  for (const peer of peers) {
    const { read, close } = await peerReader(peer, forge, fullName, ref)
    const [peerMs, peerRate] = [await medianMs(paths, read), await perSecond(paths, SECONDS, read)]
    report(
      `  ${peer.name}`,
      `${round(peerMs)} ms a read`,
      `${round(peerRate)} a second`,
      `Aegis is ${round(rate / peerRate)} times that`,
    )
    await close()
  }

  let entries = 0
  const treeMs = await millisecondsOf(async () => (entries = await wholeTree(subject, fullName)))
  const pagedMs = await millisecondsOf(async () => {
    for (let page = 1, seen = 0; seen < entries; page += 1)
      seen += JSON.parse(await gitea.request(`/git/trees/${ref}?recursive=true&page=${page}`)).tree.length
  })
  report(
    `Whole tree of ${entries} entries`,
    `${round(treeMs)} ms`,
    `API ${round(pagedMs)} ms`,
    `${round(pagedMs / treeMs)} times faster`,
  )
  report('Peak memory', `${round(megabytes(subject.child.pid, 'VmHWM'))} MB`)
  await Promise.all([subject.stop(), gitea.close()])

  const startedAt = performance.now()
  const fresh = await startSubject({ ...forge })
  await fresh.client.request('', { jsonrpc: '2.0', id: 1, method: 'tools/list' })
  const startMs = performance.now() - startedAt
  report(
    'Start to first answer',
    `${round(startMs)} ms`,
    `bare Fastify ${round(bare.startMs)} ms`,
    `${round(startMs / bare.startMs)} times that`,
  )
  const coldMs = await millisecondsOf(() => readAt(fresh)(paths.at(-1) ?? ''))
  report(
    'First read of a repository never seen',
    `${fresh.lastEntries().at(-1)?.gitea_request_count} requests`,
    `${round(coldMs)} ms`,
  )
  await fresh.stop()
}

/** Clones it, lists all of it, and reads files under load. */
export async function measureLarge(forge: Forge, fullName: string): Promise<void> {
  const { subject, ref } = await mirrored(forge, fullName)
  const entries = await wholeTree(subject, fullName)
  const { paths } = sampleFiles(subject.mirror(), ref)
  await perSecond(paths, SECONDS, (filepath) =>
    subject.client.call('get_file_contents', { ...nameOf(fullName), filepath }),
  )
  report(`Peak memory with ${entries} entries`, `${round(megabytes(subject.child.pid, 'VmHWM'))} MB`)
  await subject.stop()
}

async function measureBareFastify(paths: readonly string[], bytes: number): Promise<{ rate: number; startMs: number }> {
  const startedAt = performance.now()
  const script = fileURLToPath(new URL('bare-fastify.mjs', import.meta.url))
  const child = spawn(process.execPath, [script, String(bytes)], {
    env: {},
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const client = new Client(await addressIn(child.stdout), 'none')
  const read = (filepath: string): Promise<string> => client.call('get_file_contents', { filepath })
  try {
    await read('')
    const startMs = performance.now() - startedAt
    await perSecond(paths, WARM_UP_SECONDS, read)
    return { rate: await perSecond(paths, SECONDS, read), startMs }
  } finally {
    await client.close()
    child.kill()
  }
}
