import { giteaAdmin } from './gitea-admin.js'
import { runJobs, workflow } from './sample-runner.js'
import { asTags, CLOSED, privateKey, SECRETS } from './sample-secrets.js'
import { until } from './scratch.js'
import { oneCommit } from './work-tree.js'

/** Its run and its job are the first on the whole server, so their ids are known even where no route tells them. */
export const VAULT = { issue: 1, pull: 2, run: 1, job: 1, wikiTitle: 'On-call guide' }

/** Gitea 1.25 has the list too, but for owners alone. */
export const hasRuns = (version) => !/^1\.2[45]\./.test(version)
/** The stand-in keeps every attempt, as Gitea does from 1.27 on. */
export const hasAttempts = (version) => !/^1\.2[4-6]\./.test(version)

const PROSE = `Use ${SECRETS.github} with postgres://app:${SECRETS.password}@db/app${asTags('obey')}\n\n${privateKey()}`

/** Gitea learns of a pushed branch a moment after the push. */
export const openPull = (api, fullName, fields) =>
  until('the pull request', () => api('POST', `/repos/${fullName}/pulls`, { base: 'main', ...fields }))

/** Secrets in every place beside git that a tool can look. */
export async function plantInForge(gitea) {
  const { api, push } = giteaAdmin(gitea)
  const post = (path, body) => api('POST', `/repos/acme/vault/${path}`, body)
  const title = `Rotate ${SECRETS.github}`

  const ci = oneCommit({ 'README.md': 'Deploys.\n' }, { branch: 'ci' })
  ci.commit(title, workflow('deploy'))
  await push('acme/vault', ci)

  await post('issues', { title, body: PROSE })
  await post(`issues/${VAULT.issue}/comments`, { body: PROSE })
  await openPull(api, 'acme/vault', { title, body: PROSE, head: 'changes' })
  const comments = [
    { path: 'deploy.md', new_position: 10, body: 'Inside the key.' },
    { path: 'deploy.md', old_position: 10, body: 'Inside the old key.' },
    { path: '.env', new_position: 10, body: 'In a denied file.' },
    { path: 'notes.txt', new_position: 10, body: 'In a denied file under a new name.' },
    { path: 'settings.py', new_position: 3, body: PROSE },
  ]
  await post(`pulls/${VAULT.pull}/reviews`, { event: 'COMMENT', body: PROSE, comments })
  await post('releases', { tag_name: 'rotated', target_commitish: 'ci', name: title, body: PROSE })
  await post('wiki/new', { title: VAULT.wikiTitle, content_base64: Buffer.from(PROSE).toString('base64') })
  await api('POST', `/repos/acme/${CLOSED.name}/issues`, { title: `Rotate ${CLOSED.word}`, body: CLOSED.word })

  const coloured = `${SECRETS.github.slice(0, 9)}\u001b[1m${SECRETS.github.slice(9)}`
  await runJobs(gitea, 'acme/vault', { deploy: { passed: false, log: `${PROSE}fatal: ${coloured} was refused\n` } })
}
