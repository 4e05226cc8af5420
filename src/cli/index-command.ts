import { defaultBranchRequest, searchedRepositories } from '../access/default-branches.js'
import { createApp } from '../app.js'
import { finishesWithin } from '../core/abort.js'
import { startCall } from '../core/call.js'
import { GatewayError, ValidationError } from '../core/errors.js'
import { createLogger } from '../core/logger.js'
import { refuseProblems } from '../core/settings/load.js'
import { plural, showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { Indexer } from '../search/indexer.js'
import type { Source } from '../sources/source.js'
import { clearBar, drawBar, REDRAW_MS } from './progress-bar.js'
import { refuseMalformedNames } from './repository-names.js'
import { type Flags, settingsOfProcess } from './settings.js'

export async function index(flags: Flags, names: readonly string[]): Promise<void> {
  const { settings, problems } = settingsOfProcess(flags)
  refuseProblems(problems)
  refuseMalformedNames(names)
  const app = createApp(settings, createLogger('error'))
  try {
    app.start()
    const { source, indexer } = app.search
    if (!indexer)
      throw new ValidationError(
        'There is nowhere to keep an index: CACHE_MAX_BYTES is 0, or CACHE_DIR cannot be written.',
      )
    const newPolicy = (): Policy =>
      app.guards.policyFor(startCall(app.bot, new AbortController().signal), {}, settings.toolsets)
    const chosen = names.length > 0 ? names : await searchedRepositories(app.search, newPolicy())
    let failures = 0
    for (const [done, name] of chosen.entries()) {
      let outcome = 'indexed'
      try {
        await indexOne(name, source, indexer, newPolicy(), (share) => drawBar((done + share) / chosen.length, name))
      } catch (error) {
        if (!(error instanceof GatewayError)) throw error
        failures += 1
        outcome = error.message
      }
      clearBar()
      console.error(showControls(`${name}: ${outcome}`))
    }
    await indexer.prune()
    console.log(
      `Indexed ${chosen.length - failures} of ${plural(chosen.length, 'repository', 'repositories')} in ${settings.cacheFolder}.`,
    )
    process.exitCode = failures > 0 ? 1 : 0
  } finally {
    await app.close()
  }
}

async function indexOne(
  name: string,
  source: Source,
  indexer: Indexer,
  policy: Policy,
  onProgress: (share: number) => void,
): Promise<void> {
  const request = await defaultBranchRequest(name, source, indexer, policy)
  if (!request) return
  const job = indexer.index(request)
  do onProgress(indexer.progress(request))
  while (!(await finishesWithin(job, REDRAW_MS, policy.call.signal)))
}
