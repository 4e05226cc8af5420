import type { Git } from '../clients/git.js'
import type { GiteaClient } from '../clients/gitea.js'
import { GitHubClient } from '../clients/github.js'
import type { Logger } from '../core/logger.js'
import type { Settings } from '../core/settings/settings.js'
import { createRenderer } from '../diagrams/factory.js'
import { Diagrams } from '../guards/diagrams.js'
import { Files } from '../guards/files.js'
import type { Policy } from '../guards/guards.js'
import type { Source } from '../sources/contract.js'
import { createFileSources } from '../sources/factory.js'
import type { Tool, ToolContext } from '../tools/define-tool.js'

export interface DiagramServices {
  contextFor(policy: Policy): Pick<ToolContext, 'files' | 'diagrams'>
  /** Where nothing is saved, every tool is read-only. */
  adapt(tool: Tool): Tool
  close(): Promise<void>
}

export function createDiagramServices(
  settings: Settings,
  {
    git,
    gitea,
    repositories,
    logger,
  }: { git: Git; gitea: GiteaClient | undefined; repositories: Source; logger: Logger },
): DiagramServices {
  const { diagrams, requestTimeoutMs: timeoutMs } = settings
  const github = new GitHubClient(diagrams.github, { timeoutMs, verifiesTls: diagrams.verifiesTls })
  const sources = createFileSources(settings, { git, github, gitea, repositories })
  const renderer = createRenderer(diagrams, logger)
  const saveIn = settings.sources.includes('local') ? sources.local : undefined
  return {
    contextFor: (policy) => ({
      files: new Files(sources, policy, diagrams.maxFileChars),
      diagrams: new Diagrams({ renderer, saveIn, outFolder: diagrams.outFolder }, policy),
    }),
    adapt: (tool) => (saveIn ? tool : { ...tool, saves: false }),
    async close(): Promise<void> {
      await Promise.all([renderer.close(), github.close()])
    },
  }
}
