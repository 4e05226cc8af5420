import { VAULT } from '../support/sample-forge.js'

const EVERYWHERE = { owner: undefined, repo: undefined }

export const FORGE_ATTEMPTS = {
  list_issues: [{}, EVERYWHERE, { ...EVERYWHERE, query: 'rotate' }, { repo: undefined, state: 'all', labels: 'none' }],
  get_issue: [{ number: VAULT.issue }, { number: VAULT.pull }],
  get_pull_request: [
    { number: VAULT.issue },
    ...[undefined, '.env', 'deploy.md', 'notes.txt'].map((path) => ({ number: VAULT.pull, path })),
  ],
  list_releases: [{}],
  get_wiki_page: [{}, { title: VAULT.wikiTitle }],
  list_workflow_runs: [{}],
  get_workflow_run: [{ run_id: VAULT.run }],
  get_job_log: [{}, { start_line: 6, end_line: 7 }, { query: 'refused' }].map((args) => ({
    job_id: VAULT.job,
    ...args,
  })),
}
