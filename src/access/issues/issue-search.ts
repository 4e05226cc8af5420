import { withDeadline } from '../../core/abort.js'
import { ExternalServiceError, GatewayError } from '../../core/errors.js'
import { take } from '../../core/streams.js'
import { oneLine } from '../../core/text.js'
import type { Policy } from '../../policy/guards.js'
import { rankIssues } from '../../search/issues/rank-issues.js'
import { otherSpellings, withParticles } from '../../search/issues/spellings.js'
import { queryWords } from '../../search/words.js'
import type { Issue } from '../../sources/forge.js'
import type { ReadableIssues } from './readable-issues.js'

export interface IssueHits {
  readonly hits: readonly Pick<Issue, 'repository' | 'number' | 'title' | 'url' | 'isPull'>[]
  /** What was not searched and why, in sentences for the caller. */
  readonly gaps: readonly string[]
  /** Set if the search was broken off. It is among the gaps too. */
  readonly failure?: GatewayError
}

/** The issues and the forge's public address, read under the policy that it is given. */
export type IssueOpener = (policy: Policy) => Promise<[ReadableIssues, string | undefined]>

const BUDGET_SECONDS = 5
const MAX_WORDS = 6
const HITS_PER_WORD = 50
const NEWEST_READ = 100
/** Gitea's default index keeps a run of these as one word, with its particles or with its neighbours. */
const INDEXED_IN_RUNS = /[\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Katakana}]/u

class OutOfTimeError extends ExternalServiceError {}

/**
 * Gitea takes a query for one exact phrase, and sorts by date. So it is asked word by word, for the words together,
 * and for the newest issues, which may hold other forms of the words or not be indexed yet. The ranking is ours.
 */
export async function searchIssues(
  question: string,
  limit: number,
  open: IssueOpener,
  policy: Policy,
): Promise<IssueHits> {
  const allWords = queryWords(question)
  const words = allWords.slice(0, MAX_WORDS)
  if (words.length === 0) return { hits: [], gaps: [] }
  const phrase = words.length > 1 && allWords.length <= 3 ? [oneLine(question)] : []
  const found = new Map([...words, ...phrase, ''].map((text): [string, Issue[]] => [text, []]))
  const { address, gaps, failure } = await gather(found, open, policy)

  const isFull = (text: string): boolean => (found.get(text)?.length ?? 0) >= countFor(text)
  if (words.every(isFull)) gaps.push(`Only the newest ${HITS_PER_WORD} issues with each word were ranked.`)
  if (isFull('') && allWords.length > MAX_WORDS)
    gaps.push(`Beyond the newest ${NEWEST_READ} issues, only ${MAX_WORDS} words of the question were looked for.`)
  if (isFull('') && INDEXED_IN_RUNS.test(question))
    gaps.push(
      `Beyond the newest ${NEWEST_READ} issues, Gitea's index may miss a word that is joined to another or has an ending.`,
    )

  const hits = rankIssues(question, found, policy.redactor.searchable)
    .slice(0, limit)
    .map(({ repository, number, title, isPull }) => {
      const url = `${address}${repository}/${isPull ? 'pulls' : 'issues'}/${number}`
      policy.call.trace.recordServed(repository)
      const { text, marks } = policy.redactor.redact(title)
      policy.call.trace.recordMarks(marks)
      return { repository, number, title: text, url, isPull }
    })
  return { hits, gaps, ...(failure && { failure }) }
}

function countFor(text: string): number {
  return text === '' ? NEWEST_READ : HITS_PER_WORD
}

/** Fills the list of each text for as long as the budget lasts. No request outlives it. */
async function gather(
  found: ReadonlyMap<string, Issue[]>,
  open: IssueOpener,
  policy: Policy,
): Promise<{ address: string | undefined; gaps: string[]; failure?: GatewayError }> {
  const ended = new AbortController()
  const late = (): Error =>
    new OutOfTimeError(
      `Not all issues and pull requests were searched: Gitea took over ${BUDGET_SECONDS} s. list_issues waits longer.`,
    )
  let address: string | undefined
  try {
    const gaps = await withDeadline(policy.call.signal, BUDGET_SECONDS * 1000, late, async (timed) => {
      const signal = AbortSignal.any([timed, ended.signal])
      const [readable, publicAddress] = await open({ ...policy, call: { ...policy.call, signal } })
      address = publicAddress
      const fill = async ([text, issues]: [string, Issue[]]): Promise<void> => {
        for await (const issue of take(readable.list({ text, state: 'all' }), countFor(text))) issues.push(issue)
      }
      await Promise.all([...found].map(fill))
      // Other spellings matter only where the newest issues are not all there are.
      const missed =
        found.get('')?.length === NEWEST_READ ? [...found].filter(([, issues]) => issues.length < HITS_PER_WORD) : []
      const spellingsOf = (text: string): string[] =>
        text.includes(' ') ? [] : [...otherSpellings(text), ...withParticles(text)]
      await Promise.all(
        missed.flatMap(([text, issues]) => spellingsOf(text).map((spelling) => fill([spelling, issues]))),
      )
      return [...readable.gaps]
    })
    return { address, gaps }
  } catch (error) {
    if (policy.call.signal.aborted || !(error instanceof GatewayError)) throw error
    if (error instanceof OutOfTimeError) return { address, gaps: [error.message], failure: error }
    return { address, gaps: [`Not all issues and pull requests were searched: ${error.message}`], failure: error }
  } finally {
    ended.abort()
  }
}
