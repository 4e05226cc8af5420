import { setTimeout as sleep } from 'node:timers/promises'
import { nameOf } from '../../src/core/links.js'
import { Client } from './client.js'
import { type FileReader, type Peer, peerReader } from './peer.js'
import { type Forge, mirrored, sampleFiles } from './repository.js'
import { median, millisecondsOf, report, round } from './timing.js'

/** Longer than the default lease of 5 s, so that the gateway has to ask Gitea before every read. */
export const PAUSE_MS = 6000

/** Times single reads with a pause between them, as in a conversation. The servers take turns within each pause. */
export async function measurePace(
  forge: Forge,
  fullName: string,
  peers: readonly Peer[],
  count: number,
): Promise<void> {
  const { subject, ref } = await mirrored(forge, fullName)
  const gitea = new Client(`${forge.GITEA_URL}/api/v1/repos/${fullName}`, `token ${forge.GITEA_TOKEN}`)
  const readers: FileReader[] = [
    {
      name: 'Aegis',
      read: (filepath) => subject.client.call('get_file_contents', { ...nameOf(fullName), filepath }),
      close: subject.stop,
    },
    { name: "Gitea's raw route", read: (path) => gitea.request(`/raw/${path}?ref=${ref}`), close: () => gitea.close() },
    ...(await Promise.all(peers.map((peer) => peerReader(peer, forge, fullName, ref)))),
  ]
  // No file is read twice, or a server would gain from what an earlier read left in a cache.
  const { paths } = sampleFiles(subject.mirror(), ref)
  const needed = (count + 1) * readers.length
  if (paths.length < needed) throw new Error(`This takes ${needed} source files, and the sample has ${paths.length}.`)
  const timeRound = async (): Promise<number[]> => {
    const times: number[] = []
    for (const { read } of readers) {
      times.push(await millisecondsOf(() => read(paths.pop() ?? '')))
      await sleep(PAUSE_MS / readers.length)
    }
    return times
  }

  // The first round opens connections and loads code, and is not counted.
  await timeRound()
  subject.lastEntries()
  const rounds: number[][] = []
  while (rounds.length < count) rounds.push(await timeRound())
  const requests = subject.lastEntries().flatMap((entry) => entry.gitea_request_count || [])

  report(`A read every ${PAUSE_MS / 1000} s, median of ${count}`, `Aegis asked Gitea in ${requests.length} of them`)
  for (const [index, { name }] of readers.entries()) {
    const times = rounds.map((times) => times[index] ?? Number.NaN)
    report(`  ${name}`, `${round(median(times))} ms`, `${round(Math.min(...times))} to ${round(Math.max(...times))} ms`)
  }
  await Promise.all(readers.map(({ close }) => close()))
}
