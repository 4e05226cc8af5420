import { execFileSync } from 'node:child_process'
import { nameOf } from '../../src/core/links.js'
import { type Subject, startSubject } from './subject.js'

export interface Forge {
  readonly GITEA_URL: string
  readonly GITEA_TOKEN: string
}

const FILES = 200

/** Source files of 2 to 12 kB, spread over the tree. */
export function sampleFiles(gitDir: string, ref: string): { paths: string[]; meanBytes: number } {
  const listing = execFileSync('git', ['--git-dir', gitDir, 'ls-tree', '-r', '-l', '-z', ref], {
    maxBuffer: 2 ** 28,
    encoding: 'utf8',
  })
  const files = [...listing.matchAll(/100644 blob \w+ +(\d+)\t([\w./-]+\.(?:go|ts|js|py|c|h|rs|java|md))\0/g)]
    .map(([, size, path = '']) => ({ path, size: Number(size) }))
    .filter(({ size }) => size >= 2000 && size <= 12_000)
  const chosen = files.filter((_, index) => index % Math.max(1, Math.floor(files.length / FILES)) === 0).slice(0, FILES)
  return {
    paths: chosen.map(({ path }) => path),
    meanBytes: chosen.reduce((sum, { size }) => sum + size, 0) / chosen.length,
  }
}

/** A new gateway, once it has mirrored the repository, and the name of the default branch. */
export async function mirrored(forge: Forge, fullName: string): Promise<{ subject: Subject; ref: string }> {
  const subject = await startSubject({ ...forge })
  const ask = (): Promise<string> => subject.client.call('list_commits', nameOf(fullName))
  let reply = await ask()
  while (reply.includes('still being made')) reply = await ask()
  if (reply.includes('without a mirror')) throw new Error(`${fullName} cannot be mirrored.`)
  return { subject, ref: /\(ref: (.*?)\):/.exec(reply)?.[1] ?? '' }
}
