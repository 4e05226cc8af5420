import { getJobLog } from './ci/get-job-log.js'
import { getWorkflowRun } from './ci/get-workflow-run.js'
import { listWorkflowRuns } from './ci/list-workflow-runs.js'
import { getFileContents } from './code/get-file-contents.js'
import { getFileTree } from './code/get-file-tree.js'
import { getOutline } from './code/get-outline.js'
import { getRepositoryInfo } from './code/get-repository-info.js'
import { listRepositories } from './code/list-repositories.js'
import type { Tool } from './define-tool.js'
import { listFiles } from './diagrams/list-files.js'
import { readFile } from './diagrams/read-file.js'
import { renderMermaid } from './diagrams/render-mermaid.js'
import { getIssue } from './discussions/get-issue.js'
import { getPullRequest } from './discussions/get-pull-request.js'
import { getWikiPage } from './discussions/get-wiki-page.js'
import { listIssues } from './discussions/list-issues.js'
import { listReleases } from './discussions/list-releases.js'
import { compareRefs } from './history/compare-refs.js'
import { getBlame } from './history/get-blame.js'
import { getCommit } from './history/get-commit.js'
import { listCommits } from './history/list-commits.js'
import { listRefs } from './history/list-refs.js'
import { fetchDocument } from './search/fetch.js'
import { findReferences } from './search/find-references.js'
import { findSymbol } from './search/find-symbol.js'
import { search } from './search/search.js'
import { searchCode } from './search/search-code.js'

export const TOOLS: readonly Tool[] = [
  listRepositories,
  getRepositoryInfo,
  getFileTree,
  getFileContents,
  getOutline,
  listRefs,
  listCommits,
  getCommit,
  compareRefs,
  getBlame,
  searchCode,
  findSymbol,
  findReferences,
  search,
  fetchDocument,
  listIssues,
  getIssue,
  getPullRequest,
  listReleases,
  getWikiPage,
  listWorkflowRuns,
  getWorkflowRun,
  getJobLog,
  listFiles,
  readFile,
  renderMermaid,
]
