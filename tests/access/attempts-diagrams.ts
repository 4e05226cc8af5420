import { inject } from 'vitest'
import { startKroki } from '../support/kroki-stand-in.js'
import { CLOSED, PLANTED, SECRETS } from '../support/sample-secrets.js'

/** Lets render_mermaid succeed without a browser. */
export const DIAGRAM_ENV = { KROKI_BASE_URL: (await startKroki()).url }

/** In local mode the repository is a folder; on Gitea it is an address. */
const at =
  (argument, path, others = {}) =>
  ({ owner, repo }) =>
    owner === 'local'
      ? { [argument]: `${repo}/${path}`, ...others }
      : { repo_url: `${inject('sample').url}/${owner}/${repo}`, [argument]: path, ...others }

const PATHS = [...Object.keys(PLANTED), 'deploy/../.env', '<U+002E>env', '.git/config', `${CLOSED.word}.txt`.slice(1)]

export const DIAGRAM_ATTEMPTS = {
  list_files: [{}, at('root', '.'), at('root', 'names'), at('root', 'closedledgerwor.md')],
  read_file: [
    ...PATHS.map((path) => at('path', path)),
    at('path', 'settings.py', { max_chars: 49 }),
    at('path', 'deploy.md', { max_chars: 150 }),
    at('path', `names/${SECRETS.github.slice(0, -1)}`),
  ],
  render_mermaid: [{ mermaid: 'flowchart TB\n  a --> b', title: 'leak test' }],
}
