import { keywordsOf, stemOf } from '../core/keywords.js'
import type { Forge, Issue } from '../sources/forge.js'
import type { Policy } from './guards.js'
import { visibleIssues } from './issues.js'
import { screenQuietly, searchable } from './searchable.js'

export interface IssueHit {
  readonly repository: string
  readonly number: number
  readonly title: string
  readonly url: string
  readonly isPull: boolean
}

export interface IssueHits {
  readonly hits: readonly IssueHit[]
  /** What was not searched and why, in sentences for the caller. */
  readonly gaps: readonly string[]
}

export const MAX_KEYWORDS = 6
export const HITS_PER_KEYWORD = 50
const WEIGHTS = { title: 3, body: 1.5, comment: 1 }

/**
 * Gitea takes a query for one exact phrase, and sorts by date. So it is asked word by word, and for the newest
 * issues, which may hold other forms of the words or not be indexed yet. The ranking is ours.
 */
export async function searchIssues(question: string, limit: number, forge: Forge, policy: Policy): Promise<IssueHit[]> {
  const keywords = keywordsOf(question).slice(0, MAX_KEYWORDS)
  if (keywords.length === 0) return []
  const talks = new Map<string, Promise<string[]>>()
  const talkOn = (issue: Issue): Promise<string[]> => {
    const talk = talks.get(issue.url) ?? forge.talkOn(issue)
    talks.set(issue.url, talk)
    return talk
  }
  const newestWith = async (text: string): Promise<Issue[]> => {
    const query = { text, state: 'all' } as const
    const issues: Issue[] = []
    for await (const issue of visibleIssues(forge.issues(query), query, { talkOn }, policy)) {
      if (issues.push(issue) === HITS_PER_KEYWORD) break
    }
    return issues
  }
  const [[address], ...found] = await Promise.all([forge.addresses(), ...[...keywords, ''].map(newestWith)])
  const shown = (text: string): string => searchable(screenQuietly(text, policy.screen))
  const candidates = [...new Map(found.flat().map((issue) => [issue.url, issue])).values()].map((issue) => ({
    issue,
    title: shown(issue.title),
    body: shown(issue.body),
    score: 0,
  }))

  for (const [index, keyword] of keywords.entries()) {
    const form = new RegExp(`(?<![\\p{Ll}\\p{N}])${stemOf(keyword).replaceAll('.', '\\.')}`, 'u')
    const hits = new Set(found[index]?.map(({ url }) => url))
    const weights = candidates.map(({ issue, title, body }) => {
      if (form.test(title)) return WEIGHTS.title
      return form.test(body) ? WEIGHTS.body : hits.has(issue.url) ? WEIGHTS.comment : 0
    })
    const rarity = Math.log(1 + candidates.length / (1 + weights.filter(Boolean).length))
    for (const [at, candidate] of candidates.entries()) candidate.score += rarity * (weights[at] ?? 0)
  }
  return candidates
    .filter(({ score }) => score > 0)
    .sort((left, right) => right.score - left.score || right.issue.time - left.issue.time)
    .slice(0, limit)
    .map(({ issue: { repository, number, title, isPull } }) => {
      const url = `${address}${repository}/${isPull ? 'pulls' : 'issues'}/${number}`
      policy.call.trace.recordServed(repository)
      return { repository, number, title: policy.screen.text(title), url, isPull }
    })
}
