import { z } from 'zod'
import { IncompleteListError, RUN_STATES } from '../../core/ci-runs.js'
import { formatDay } from '../../core/dates.js'
import { oneLine } from '../../core/text.js'
import type { Run } from '../../sources/forge-actions.js'
import { MAX_NAME_LENGTH, page, query, ref } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { readRefFilter } from './run-filter.js'

const SHORT_ID = 12

export const listWorkflowRuns = defineRepositoryTool({
  name: 'list_workflow_runs',
  toolset: 'ci',
  title: 'List CI runs',
  description:
    'Lists the runs of Gitea Actions, newest first. Use it to find a run by branch, workflow or status, as in {"owner":"acme","repo":"api","status":"failure"}, then get_workflow_run for why it failed. For the checks of one commit use get_commit.',
  input: {
    branch: ref.describe('Or a tag, a commit, or #N for a pull request.'),
    workflow: query.max(MAX_NAME_LENGTH).optional().describe('File name, such as ci.yml.'),
    status: z.enum(RUN_STATES).optional().describe('Default: any.'),
    page,
  },
  async run(args, repository) {
    const actions = repository.actions()
    const filter = await readRefFilter(args.branch, repository)
    // Gitea knows a workflow by its file's name, without the folder.
    const workflow = args.workflow?.trim().replace(/^.*\//, '')
    const limitation = await actions.limitation()

    async function* lines(): AsyncGenerator<string> {
      let run: Run | undefined
      try {
        for await (run of actions.runs({ ...filter.query, workflow, state: args.status })) yield runLine(run)
        if (!run) yield noneFound(limitation !== undefined, workflow)
      } catch (error) {
        if (!(error instanceof IncompleteListError)) throw error
        yield `${run ? 'There may be more' : 'None found, but there may be some'}. ${error.message}`
      }
    }
    return {
      kind: 'listing',
      heading: `Workflow runs of ${repository.info.fullName}:`,
      lines: lines(),
      noun: 'runs',
      perPage: 30,
      remarks: [...filter.remarks, limitation],
    }
  },
})

function noneFound(lacksUnstarted: boolean, workflow: string | undefined): string {
  const hint = workflow ? " workflow takes a file's exact name, as the unfiltered list shows it." : ''
  return `None found${lacksUnstarted ? ' among the runs that have started' : ''}.${hint}`
}

function runLine({ id, number, state, workflow, event, ref, commit, startedAt, title }: Run): string {
  const day = startedAt ? `, ${formatDay(startedAt)}` : ''
  return oneLine(
    `run_id ${id} (#${number}) ${state}: ${workflow}, ${event} on ${ref} at ${commit.slice(0, SHORT_ID)}${day}: ${title}`,
  )
}
