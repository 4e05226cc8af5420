import { distance } from 'fastest-levenshtein'

/** Finds the candidate that `wanted` most likely meant: it differs by a few typos, case, a prefix or an ending. */
export function nearest(wanted: string, candidates: Iterable<string>): string | undefined {
  const target = wanted.toLowerCase()
  const maxEdits = Math.min(Math.max(1, Math.ceil(target.length / 3)), 4)
  let best: { candidate: string; score: number } | undefined
  for (const candidate of candidates) {
    const name = candidate.toLowerCase()
    const isPart = name.startsWith(`${target}.`) || name.startsWith(`${target}/`) || name.endsWith(`/${target}`)
    if (!isPart && Math.abs(name.length - target.length) > maxEdits) continue
    const score = isPart ? 1 : distance(target, name)
    if (score <= maxEdits && (!best || score < best.score)) best = { candidate, score }
  }
  return best?.candidate
}
