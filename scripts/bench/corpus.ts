import { spawnSync } from 'node:child_process'
import type { Subject } from './subject.js'

const RARE_COUNT = 41

export function git(gitDir: string, words: readonly string[], input?: string): string {
  const identity = ['-c', 'user.name=Bench', '-c', 'user.email=bench@example.org']
  const options = { input, maxBuffer: 2 ** 30, encoding: 'utf8' } as const
  const { status, stdout, stderr } = spawnSync('git', ['--git-dir', gitDir, ...identity, ...words], options)
  // 1 is git's "there is none".
  if (status !== 0 && status !== 1) throw new Error(`git ${words[0]} failed: ${stderr}`)
  return stdout
}

/** Long identifiers that stand in at most two files, spread over the alphabet. */
export function rareStrings(gitDir: string, ref: string, count: number = RARE_COUNT): string[] {
  const files = new Map<string, Set<string>>()
  for (const [, path = '', name = ''] of git(gitDir, [
    'grep',
    '-I',
    '-o',
    '-E',
    '\\b[a-z]+([A-Z][a-z]+){3,}\\b',
    ref,
  ]).matchAll(/^(.*):(\w+)$/gm)) {
    files.set(name, (files.get(name) ?? new Set()).add(path))
  }
  const rare = [...files]
    .filter(([, paths]) => paths.size <= 2)
    .map(([name]) => name)
    .sort()
  return rare.filter((_, index) => index % Math.ceil(rare.length / count) === 0)
}

export async function untilIndexed({ client }: Subject, where: object): Promise<void> {
  while ((await client.text('search_code', { query: 'no such text anywhere', ...where })).includes('not yet indexed'));
}
