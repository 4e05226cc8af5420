import type { UpstreamReply } from './upstream.js'

/** GitHub's documentation asks for this pause when a reply names no time. */
const DEFAULT_PAUSE_MS = 60_000
/** GitHub's primary rate limit resets every hour. */
const MAX_PAUSE_MS = 3_660_000

/** GitHub says "too many requests" with 403 or 429, for its primary and its secondary limits alike. */
export function githubPauseMs({ status, header, body }: UpstreamReply): number | undefined {
  if (status !== 403 && status !== 429) return undefined
  const bounded = (milliseconds: number): number =>
    Number.isNaN(milliseconds) ? DEFAULT_PAUSE_MS : Math.min(Math.max(milliseconds, 0), MAX_PAUSE_MS)
  if (header('retry-after')) return bounded(Number(header('retry-after')) * 1000)
  if (header('x-ratelimit-remaining') === '0') return bounded(Number(header('x-ratelimit-reset')) * 1000 - Date.now())
  return status === 429 || /rate limit/i.test(body.toString('utf8', 0, 2000)) ? DEFAULT_PAUSE_MS : undefined
}
