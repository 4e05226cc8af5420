// Questions that nobody wrote for a benchmark: the subject of a later commit asks, and the files that it changed answer.
import { writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { git } from './corpus.js'

export interface FixQuestion {
  readonly kind: 'code' | 'documentation'
  readonly text: string
  readonly answers: readonly string[]
}

const COMMITS_BACK = 600
const MAX_QUESTIONS = { code: 60, documentation: 20 }
const MIN_WORDS = 4
const DOCUMENT = /\.(mdx?|rst|adoc)$/i
const SOURCE = /\.(go|py|[jt]sx?|mjs|java|kt|cs|c|h|cc|cpp|rs|rb|php|sh|vue)$/
const FIX = /\b(fix(es|ed)?|bug(fix)?)\b/i

/** An old commit of the repository, and questions from the commits that followed it. */
export function fixQuestions(gitDir: string): { base: string; questions: FixQuestion[] } {
  const line = git(gitDir, ['rev-list', '--first-parent', 'HEAD']).trim().split('\n')
  const base = line[Math.min(COMMITS_BACK, line.length >> 1)] ?? ''
  const existing = new Set(git(gitDir, ['ls-tree', '-r', '-z', '--name-only', base]).split('\0'))
  const log = git(gitDir, [
    '-c',
    'core.quotePath=false',
    'log',
    '--reverse',
    '--no-merges',
    '--no-renames',
    '--name-only',
    '--format=%x00%s',
    `${base}..HEAD`,
  ])
  const all = log.split('\0').flatMap((record): FixQuestion[] => {
    const [subject = '', ...answers] = record.split('\n').filter(Boolean)
    const text = subject.replace(/\(?#\d+\)?/g, '').trim()
    if (
      answers.length === 0 ||
      answers.length > 2 ||
      !answers.every((path) => existing.has(path)) ||
      text.split(/\s+/).length < MIN_WORDS
    )
      return []
    if (answers.every((path) => DOCUMENT.test(path) && !/change|release|news/i.test(path)))
      return [{ kind: 'documentation', text, answers }]
    return FIX.test(text) && answers.every((path) => SOURCE.test(path)) ? [{ kind: 'code', text, answers }] : []
  })
  const distinct = [...new Map(all.map((question) => [question.text, question])).values()]
  const first = (kind: FixQuestion['kind']): FixQuestion[] =>
    distinct.filter((question) => question.kind === kind).slice(0, MAX_QUESTIONS[kind])
  return { base, questions: [...first('code'), ...first('documentation')] }
}

/** Makes a repository in `folder` that ends at `base`, so that the later commits cannot help. */
export function cutAt(gitDir: string, base: string, folder: string): void {
  git(folder, ['init', '--quiet', '--bare', '--initial-branch=main'])
  writeFileSync(join(folder, 'objects/info/alternates'), resolve(gitDir, 'objects'))
  git(folder, ['update-ref', 'refs/heads/main', base])
}
