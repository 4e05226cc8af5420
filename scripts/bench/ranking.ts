// Usage: npm run bench:ranking -- GIT_FOLDER...
import { join } from 'node:path'
import { untilIndexed } from './corpus.js'
import { cutAt, fixQuestions } from './fix-questions.js'
import { scratchFolder, startSubject } from './subject.js'
import { report } from './timing.js'

const TOP = 5

const describe = (hits: readonly boolean[]): string => `${hits.filter(Boolean).length} of ${hits.length}`
const percent = (hits: readonly boolean[]): string =>
  `${Math.round((100 * hits.filter(Boolean).length) / hits.length)}%`

process.setMaxListeners(0)
const all = { code: [] as boolean[], documentation: [] as boolean[] }
for (const gitDir of process.argv.slice(2)) {
  const { base, questions } = fixQuestions(gitDir)
  const root = scratchFolder()
  cutAt(gitDir, base, join(root, 'subject.git'))
  const subject = await startSubject({ PROJECT_ROOT: root })
  await untilIndexed(subject, {})
  const hits = { code: [] as boolean[], documentation: [] as boolean[] }
  for (const { kind, text, answers } of questions) {
    // A question of nothing but hashes or symbols is refused, which counts as a miss.
    const reply = await subject.client.text('search', { query: text }).catch(() => '{"results":[]}')
    const titles: string[] = JSON.parse(reply).results.map(({ title }: { title: string }) => title)
    const isHit = answers.some((path) => titles.slice(0, TOP).includes(`local/subject/${path}`))
    for (const list of [hits[kind], all[kind]]) list.push(isHit)
  }
  await subject.stop()
  report(
    `${gitDir} at ${base.slice(0, 10)}`,
    `code ${describe(hits.code)}`,
    `documentation ${describe(hits.documentation)}`,
  )
}
for (const [kind, hits] of Object.entries(all)) report(`In the top ${TOP}, ${kind}`, describe(hits), percent(hits))
