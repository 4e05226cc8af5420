import { writeFileSync } from 'node:fs'
import { renderPage } from '../audit/page/page.js'
import { buildReport, type Filter } from '../audit/report/report.js'
import { parseSince } from '../audit/report/since.js'
import { renderTerminal } from '../audit/report/terminal.js'
import { describeResult } from '../audit/verify/result.js'
import { describeCause, ValidationError } from '../core/errors.js'
import { escapeInvisible } from '../core/invisible.js'
import { auditInput, type ChainFlags } from './audit-input.js'
import type { Flags } from './settings.js'

interface ReportFlags extends ChainFlags {
  readonly since?: string
  readonly key?: string
  readonly user?: string
  readonly repo?: string
  readonly json?: boolean
  readonly html?: string
}

export async function report(flags: Flags, files: readonly string[], reportFlags: ReportFlags): Promise<void> {
  // `--html audit.log*` must not overwrite a log.
  if (reportFlags.html !== undefined && !/\.html?$/i.test(reportFlags.html))
    throw new ValidationError('--html takes the name of the page to write, ending in .html.')
  const filter = filterOf(reportFlags)
  const { paths, options } = auditInput(flags, files, reportFlags)
  const built = await buildReport(paths, filter, options)
  if (reportFlags.html) {
    writePage(reportFlags.html, renderPage(built))
    console.log(`Wrote ${reportFlags.html}. ${describeResult(built.chain)[0]}`)
  } else {
    console.log(reportFlags.json ? escapeInvisible(JSON.stringify(built, null, 2)) : renderTerminal(built))
  }
}

function filterOf({ since, key, user, repo }: ReportFlags): Filter {
  if (key === '') throw new ValidationError("--key takes a key's name or fingerprint.")
  if (user === '') throw new ValidationError("--user takes a person's name or id in Gitea.")
  if (repo !== undefined && !/^[^/*]+\/[^/*]+$/.test(repo))
    throw new ValidationError('--repo takes one repository, as owner/name.')
  return { since: since === undefined ? undefined : parseSince(since, Date.now()), key, user, repo }
}

function writePage(path: string, page: string): void {
  try {
    writeFileSync(path, page, { mode: 0o600 })
  } catch (error) {
    throw new ValidationError(`Cannot write ${path}: ${describeCause(error)}.`)
  }
}
