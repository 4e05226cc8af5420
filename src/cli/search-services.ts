import type { Git } from '../clients/git.js'
import type { Logger } from '../core/logger.js'
import type { Settings } from '../core/settings/settings.js'
import type { SearchParts } from '../guards/search.js'
import { IndexStore } from '../search/index/store.js'
import { Indexer } from '../search/indexer.js'
import { Patterns } from '../search/patterns.js'
import { Surveys } from '../search/survey.js'
import type { Source } from '../sources/contract.js'
import { Shelf } from '../sources/mirror/shelf.js'

export interface SearchServices extends SearchParts {
  close(): Promise<void>
}

/** No thread starts, and nothing is indexed, until the first search. */
export function createSearchServices(
  settings: Settings,
  hasCache: boolean,
  source: Source,
  git: Git,
  logger: Logger,
): SearchServices {
  const { cacheFolder, cacheMaxBytes, maxFileBytes, guards, indexMaxRepositories } = settings
  const store = hasCache
    ? new IndexStore({
        cacheFolder,
        cacheMaxBytes,
        shelf: new Shelf(cacheFolder),
        maxFileBytes,
        maskSecrets: guards.maskSecrets,
        fallbackEncodings: settings.fallbackEncodings,
        git,
        logger,
      })
    : undefined
  const indexer = store && new Indexer(store, source, logger)
  const patterns = new Patterns()
  const close = async (): Promise<void> => void (await Promise.all([indexer?.close(), patterns.close()]))
  return {
    source,
    indexer,
    patterns,
    surveys: new Surveys(),
    maxRepositories: indexMaxRepositories,
    close,
  }
}
