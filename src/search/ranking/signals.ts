import { roleOf } from '../file-kinds.js'
import type { ScoredFile } from '../index/scores.js'
import type { Question } from '../question.js'
import { wordTokens } from '../words.js'
import type { HistoryScores } from './change-log.js'
import type { TextScores } from './passages.js'

/** These were fitted on some of the repositories of the ranking benchmark, which reports on others. */
export const WEIGHTS = {
  // The words in the index.
  content: 3,
  compounds: 1.6,
  name: 1.6,
  folders: 4.5,
  wholeName: 1.5,
  area: 2.1,
  size: 0.3,
  // Its earlier commits.
  bestSubject: 2.3,
  subjects: 2.4,
  recency: 0.6,
  // Its text.
  passage: 1.8,
  line: 2.6,
  bestName: 2.5,
  // Its role.
  test: -1.6,
  translation: -2.2,
  record: -2.1,
  example: -2,
  document: -0.4,
  data: -3.4,
  askedForRole: 2.4,
}

export type Signals = Readonly<Record<keyof typeof WEIGHTS, number>>

/** A question with one of these words is likely to be about files of that role. */
const ROLE_WORDS = {
  source: /$^/,
  data: /\b(config\w*|settings?|ya?ml|json|toml|xml|workflows?|ci|schema|dependenc\w+)\b/i,
  test: /\b(tests?|testing|specs?|flaky|e2e)\b/i,
  translation: /\b(translations?|locales?|i18n|l10n)\b/i,
  record: /\b(licen[sc]e|changelog|release notes?|copyright)\b/i,
  example: /\b(examples?|samples?|demos?|benchmarks?|migrations?)\b/i,
  document: /\b(docs?|document\w*|readme|guide|manual|tutorial|typos?|instructions?)\b/i,
}

export function signalsOf(
  { text: question, terms, area }: Question,
  file: ScoredFile,
  history: HistoryScores,
  text: TextScores,
): Signals {
  const role = roleOf(file.path)
  const nameTerms = wordTokens(file.path.replace(/^.*\/|\.[^./]*$/g, '').replace(/(?<=[a-z])(?=[A-Z])|_/g, ' '))
    .split(' ')
    .filter(Boolean)
  const { content, compounds, name, folders } = file
  const { passage, line, bestName } = text
  return {
    ...{ content, compounds, name, folders, ...history, passage, line, bestName },
    wholeName: nameTerms.filter((term) => terms.includes(term)).length / Math.max(1, nameTerms.length),
    area: Number(area !== undefined && file.path.toLowerCase().includes(area)),
    size: Math.log(Math.min(Math.max(file.size, 1000), 60_000) / 1000),
    test: Number(role === 'test'),
    translation: Number(role === 'translation'),
    record: Number(role === 'record'),
    example: Number(role === 'example'),
    document: Number(role === 'document'),
    data: Number(role === 'data'),
    askedForRole: Number(ROLE_WORDS[role].test(question)),
  }
}

export function scoreOf(signals: Signals): number {
  return Object.entries(WEIGHTS).reduce((sum, [name, weight]) => sum + weight * signals[name as keyof Signals], 0)
}
