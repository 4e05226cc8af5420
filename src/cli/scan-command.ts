import { once, setMaxListeners } from 'node:events'
import { type Finding, type ScannedFile, scanTree, UNREADABLE } from '../access/guard-scan.js'
import { openAllowed } from '../access/repositories.js'
import { createApp } from '../app.js'
import { startCall } from '../core/call.js'
import { errorCode, GatewayError, NotFoundError } from '../core/errors.js'
import { nameOf } from '../core/links.js'
import { createLogger } from '../core/logger.js'
import { refuseProblems } from '../core/settings/load.js'
import { showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { CommitTree } from '../sources/commit-tree.js'
import type { Source } from '../sources/source.js'
import { clearBar, drawBar, REDRAW_MS } from './progress-bar.js'
import { refuseMalformedNames } from './repository-names.js'
import { jsonFormat, type ScanFormat, type ScannedRepository, type ScanSummary, textFormat } from './scan-report.js'
import { type Flags, settingsOfProcess } from './settings.js'

const EXIT = { nothingFound: 0, found: 1, incomplete: 2 }

export async function scan(flags: Flags, names: readonly string[], { json }: { json?: boolean }): Promise<void> {
  // This holds if anything below throws, so that a failure never reads as a finding.
  process.exitCode = EXIT.incomplete
  const { settings, problems } = settingsOfProcess(flags)
  refuseProblems(problems)
  refuseMalformedNames(names)
  if (!settings.guards.maskSecrets)
    console.error('MASK_SECRETS is false, so most secrets are neither masked nor listed.')
  const app = createApp(settings, createLogger('error'))
  const stop = new AbortController()
  setMaxListeners(0, stop.signal)
  process.stdout.on('error', (error) => stop.abort(error))
  const newPolicy = (): Policy => {
    const call = { ...startCall(app.bot, stop.signal), fallbackEncodings: settings.fallbackEncodings }
    return app.guards.policyFor(call, {}, settings.toolsets)
  }
  try {
    app.start()
    const { source } = app.search
    const chosen = names.length > 0 ? [...new Set(names)] : await allNames(source, newPolicy())
    process.exitCode = await new ScanRun(source, newPolicy, json ? jsonFormat() : textFormat()).run(chosen)
  } catch (error) {
    // A reader such as `head` has seen enough.
    if (errorCode(stop.signal.reason) !== 'EPIPE') throw error
  } finally {
    clearBar()
    stop.abort()
    await app.close()
  }
}

async function allNames(source: Source, { call, allowsRepository }: Policy): Promise<string[]> {
  const names = (await source.list(call)).map(({ fullName }) => fullName).filter(allowsRepository)
  if (names.length > 0) return names
  throw new NotFoundError('There is no repository to scan. "aegis-mcp doctor" shows what is served.')
}

class ScanRun {
  readonly #source: Source
  readonly #newPolicy: () => Policy
  readonly #format: ScanFormat
  readonly #summary: ScanSummary = {
    repositories: 0,
    failed_repositories: 0,
    files: 0,
    masked_secrets: 0,
    masked_files: 0,
    denied_files: 0,
    unchecked_files: 0,
  }
  #metUnreadableFile = false

  constructor(source: Source, newPolicy: () => Policy, format: ScanFormat) {
    this.#source = source
    this.#newPolicy = newPolicy
    this.#format = format
  }

  /** Returns the exit code. */
  async run(names: readonly string[]): Promise<number> {
    const summary = this.#summary
    const repositories: ScannedRepository[] = []
    await print(this.#format.start())
    for (const [done, name] of names.entries())
      repositories.push(await this.#scanRepository(name, (share) => drawBar((done + share) / names.length, name)))
    summary.repositories = repositories.length
    summary.failed_repositories = repositories.filter(({ error }) => error).length
    await print(this.#format.end(repositories, summary))
    if (summary.failed_repositories > 0 || this.#metUnreadableFile) return EXIT.incomplete
    return summary.masked_secrets + summary.denied_files > 0 ? EXIT.found : EXIT.nothingFound
  }

  async #scanRepository(name: string, onProgress: (share: number) => void): Promise<ScannedRepository> {
    const { redactor, call } = this.#newPolicy()
    const printable = (text: string): string => showControls(redactor.redact(text).text)
    let scanned: ScannedRepository = { repository: printable(name) }
    try {
      onProgress(0)
      const { policy, tree } = await this.#open(name)
      if (!tree) return scanned
      scanned = { repository: printable(tree.repository), commit: tree.commit }
      let drawnAt = 0
      for await (const file of scanTree(policy, tree)) {
        call.signal.throwIfAborted()
        this.#count(file)
        await print(this.#format.file(scanned.repository, file))
        if (file.findings.length === 0 && performance.now() - drawnAt < REDRAW_MS) continue
        onProgress(file.share)
        drawnAt = performance.now()
      }
      return scanned
    } catch (error) {
      if (!(error instanceof GatewayError) || call.signal.aborted) throw error
      return { ...scanned, error: printable(error.message) }
    }
  }

  /** Waits for the mirror, if there is to be one, since without it each file takes a request. */
  async #open(name: string): Promise<{ policy: Policy; tree: CommitTree | undefined }> {
    for (;;) {
      const policy = this.#newPolicy()
      const repository = await openAllowed(this.#source, nameOf(name), policy)
      const tree = await repository.tree(undefined)
      const onDisk = tree && (await repository.onDisk(tree.revision))
      if (!onDisk || 'gitDir' in onDisk || !onDisk.isPending) return { policy, tree }
    }
  }

  #count({ findings }: ScannedFile): void {
    const count = (wanted: Finding['action']): number => findings.filter(({ action }) => action === wanted).length
    const summary = this.#summary
    summary.files += 1
    summary.masked_secrets += count('masked')
    summary.masked_files += Math.min(1, count('masked'))
    summary.denied_files += count('denied')
    summary.unchecked_files += count('unchecked')
    this.#metUnreadableFile ||= findings.some(({ kind }) => kind === UNREADABLE)
  }
}

/** Waits for a slow reader, so that findings do not pile up in memory. */
async function print(text: string): Promise<void> {
  if (text === '') return
  clearBar()
  if (!process.stdout.write(text)) await once(process.stdout, 'drain')
}
