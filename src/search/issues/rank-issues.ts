import type { Issue } from '../../sources/forge.js'
import { queryTerms, wordTokens } from '../words.js'

const WEIGHTS = { title: 3, body: 1.5, comment: 1 }

/** The terms in an issue's title and body, and those for which Gitea returned it. */
type Candidate = { issue: Issue; title: Set<string>; body: Set<string>; asked: Set<string>; score: number }

/** `found` maps each text that Gitea was asked for to its hits. Rare terms count most, and titles before bodies. */
export function rankIssues(
  question: string,
  found: ReadonlyMap<string, readonly Issue[]>,
  searchable: (raw: string) => string,
): Issue[] {
  const termsIn = (text: string): Set<string> => new Set(wordTokens(searchable(text)).split(' '))
  // A word that the tokenizer drops can still be asked of Gitea.
  const termsOf = (text: string): string[] => (queryTerms(text).length > 0 || text === '' ? queryTerms(text) : [text])
  const candidates = new Map<number, Candidate>()
  for (const [text, issues] of found) {
    const terms = termsOf(text)
    for (const issue of issues) {
      const candidate = candidates.get(issue.id) ?? {
        issue,
        title: termsIn(issue.title),
        body: termsIn(issue.body),
        asked: new Set(),
        score: 0,
      }
      for (const term of terms) candidate.asked.add(term)
      candidates.set(issue.id, candidate)
    }
  }
  const all = [...candidates.values()]
  for (const term of new Set([...queryTerms(question), ...[...found.keys()].flatMap(termsOf)])) {
    const weights = all.map(({ title, body, asked }) =>
      title.has(term) ? WEIGHTS.title : body.has(term) ? WEIGHTS.body : asked.has(term) ? WEIGHTS.comment : 0,
    )
    const rarity = Math.log(1 + all.length / (1 + weights.filter(Boolean).length))
    for (const [at, candidate] of all.entries()) candidate.score += rarity * (weights[at] ?? 0)
  }
  return all
    .filter(({ score }) => score > 0)
    .sort((left, right) => right.score - left.score || newestFirst(left.issue, right.issue))
    .map(({ issue }) => issue)
}

export function newestFirst(left: Issue, right: Issue): number {
  return right.time - left.time || right.id - left.id
}
