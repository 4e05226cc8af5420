import { withDeadline } from '../../core/abort.js'
import { ExternalServiceError, GatewayError } from '../../core/errors.js'
import { searchableText } from '../../core/redacted-text.js'
import { take } from '../../core/streams.js'
import { oneLine } from '../../core/text.js'
import type { Policy } from '../../policy/guards.js'
import { rankIssues } from '../../search/issues/rank-issues.js'
import { otherSpellings, withParticles } from '../../search/issues/spellings.js'
import { passageFinder } from '../../search/ranking/passages.js'
import { queryTerms, queryWords } from '../../search/words.js'
import type { Issue } from '../../sources/forge.js'
import { lineAround } from '../pending-lines.js'
import type { ReadableIssues } from './readable-issues.js'

export interface IssueHits {
  readonly hits: readonly (Pick<Issue, 'repository' | 'number' | 'title' | 'url' | 'isPull'> & {
    readonly text: () => string
  })[]
  /** Sentences that tell the caller what was not searched, and why. */
  readonly warnings: readonly string[]
  /** Set if the search was broken off. Its message is also among the warnings. */
  readonly failure?: GatewayError
}

/** Opens the issues under the given policy, and returns them with the forge's public address. */
export type IssueOpener = (policy: Policy) => Promise<[ReadableIssues, string | undefined]>

const BUDGET_SECONDS = 5
const MAX_WORDS = 6
const HITS_PER_WORD = 50
const NEWEST_READ = 100
/** Gitea's default index treats a run of these scripts as one word, including particles and neighbours. */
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
  if (words.length === 0) return { hits: [], warnings: [] }
  const phrase = words.length > 1 && allWords.length <= 3 ? [oneLine(question)] : []
  const found = new Map([...words, ...phrase, ''].map((text): [string, Issue[]] => [text, []]))
  const { address, warnings, failure } = await gather(found, open, policy)

  const isFull = (text: string): boolean => (found.get(text)?.length ?? 0) >= countFor(text)
  if (words.every(isFull)) warnings.push(`Only the newest ${HITS_PER_WORD} issues with each word were ranked.`)
  if (isFull('') && allWords.length > MAX_WORDS)
    warnings.push(`Beyond the newest ${NEWEST_READ} issues, only ${MAX_WORDS} words of the question were looked for.`)
  if (isFull('') && INDEXED_IN_RUNS.test(question))
    warnings.push(
      `Beyond the newest ${NEWEST_READ} issues, Gitea's index may miss a word that is joined to another or has an ending.`,
    )

  const hits = rankIssues(question, found, policy.redactor.searchable)
    .slice(0, limit)
    .map(({ repository, number, title, body, isPull }) => {
      const url = `${address}${repository}/${isPull ? 'pulls' : 'issues'}/${number}`
      policy.call.trace.recordServed(repository)
      const { text, marks } = policy.redactor.redact(title)
      policy.call.trace.recordMarks(marks)
      return { repository, number, title: text, url, isPull, text: () => bestLines(body, question, policy) }
    })
  return { hits, warnings, ...(failure && { failure }) }
}

/** The lines of an issue's description that fit best, or else its first. They are cut only after redaction. */
function bestLines(body: string, question: string, { redactor, call }: Policy): string {
  const redacted = redactor.redact(body)
  const { lines } = passageFinder(new Map(queryTerms(question).map((term) => [term, 1])))(searchableText(redacted))
  const places = lines.length > 0 ? lines.map(({ firstHit }) => firstHit) : [Math.max(0, redacted.text.search(/\S/))]
  const excerpts = places.map((at) => lineAround(redacted, at))
  call.trace.recordMarks(excerpts.flatMap(({ marks }) => marks))
  return excerpts.map(({ text }) => text).join('\n')
}

function countFor(text: string): number {
  return text === '' ? NEWEST_READ : HITS_PER_WORD
}

/** Fills each text's list of hits until the time budget runs out, and then cancels the open requests. */
async function gather(
  found: ReadonlyMap<string, Issue[]>,
  open: IssueOpener,
  policy: Policy,
): Promise<{ address: string | undefined; warnings: string[]; failure?: GatewayError }> {
  const ended = new AbortController()
  const late = (): Error =>
    new OutOfTimeError(
      `Not all issues and pull requests were searched: Gitea took over ${BUDGET_SECONDS} s. list_issues waits longer.`,
    )
  let address: string | undefined
  try {
    const warnings = await withDeadline(policy.call.signal, BUDGET_SECONDS * 1000, late, async (timed) => {
      const signal = AbortSignal.any([timed, ended.signal])
      const [readable, publicAddress] = await open({ ...policy, call: { ...policy.call, signal } })
      address = publicAddress
      const fill = async ([text, issues]: [string, Issue[]]): Promise<void> => {
        for await (const issue of take(readable.list({ text, state: 'all' }), countFor(text))) issues.push(issue)
      }
      await Promise.all([...found].map(fill))
      // Other spellings matter only if there are more issues than the newest ones, which were all read.
      const missed =
        found.get('')?.length === NEWEST_READ ? [...found].filter(([, issues]) => issues.length < HITS_PER_WORD) : []
      const spellingsOf = (text: string): string[] =>
        text.includes(' ') ? [] : [...otherSpellings(text), ...withParticles(text)]
      await Promise.all(
        missed.flatMap(([text, issues]) => spellingsOf(text).map((spelling) => fill([spelling, issues]))),
      )
      return [...readable.warnings]
    })
    return { address, warnings }
  } catch (error) {
    if (policy.call.signal.aborted || !(error instanceof GatewayError)) throw error
    if (error instanceof OutOfTimeError) return { address, warnings: [error.message], failure: error }
    return { address, warnings: [`Not all issues and pull requests were searched: ${error.message}`], failure: error }
  } finally {
    ended.abort()
  }
}
