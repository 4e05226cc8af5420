// What `aegis-mcp scan` prints. Findings are written as they come, so that their number does not matter.

import type { Finding, ScannedFile } from '../access/guard-scan.js'
import { plural } from '../core/text.js'

export interface ScannedRepository {
  readonly repository: string
  /** Not set for an empty repository, or one that could not be opened. */
  readonly commit?: string
  /** Why it was not scanned to the end. */
  readonly error?: string
}

export interface ScanSummary {
  repositories: number
  failed_repositories: number
  files: number
  masked_secrets: number
  masked_files: number
  denied_files: number
  unchecked_files: number
}

/** Each method returns the text to print. */
export interface ScanFormat {
  start(): string
  file(repository: string, file: ScannedFile): string
  end(repositories: readonly ScannedRepository[], summary: ScanSummary): string
}

const JSON_VERSION = 1

/** One document, with a finding on each line. */
export function jsonFormat(): ScanFormat {
  let count = 0
  return {
    start: () => `{"version":${JSON_VERSION},"findings":[`,
    file: (repository, { path, findings }) =>
      findings
        .map(({ line, action, kind, detail }) => JSON.stringify({ repository, path, line, action, kind, detail }))
        .map((json) => `${count++ > 0 ? ',' : ''}\n${json}`)
        .join(''),
    end: (repositories, summary) =>
      `\n],\n"repositories":${JSON.stringify(repositories)},\n"summary":${JSON.stringify(summary)}}\n`,
  }
}

export function textFormat(): ScanFormat {
  const row = (action: string, rest: string): string => `${action.padEnd(9)}  ${rest}\n`
  const findingRow = (name: string, { action, line, kind, detail }: Finding): string =>
    row(action, `${name}${line ? `:${line}` : ''}  ${kind}${detail ? ` (${detail})` : ''}`)
  return {
    start: () => '',
    file: (repository, { path, findings }) =>
      findings.map((each) => findingRow(`${repository}/${path}`, each)).join(''),
    end(repositories, summary): string {
      const failures = repositories.map(({ repository, error }) =>
        error ? row('failed', `${repository}  ${error}`) : '',
      )
      return `${failures.join('')}${describe(summary)}\n`
    },
  }
}

function describe(summary: ScanSummary): string {
  const { repositories, failed_repositories: failed, files, masked_secrets, masked_files, denied_files } = summary
  const scope = `${failed > 0 ? `${repositories - failed} of ` : ''}${plural(repositories, 'repository', 'repositories')}`
  const counts = [
    `${plural(masked_secrets, 'secret')} masked in ${plural(masked_files, 'file')}`,
    `${plural(denied_files, 'file')} denied`,
    `${plural(summary.unchecked_files, 'file')} not checked`,
  ]
  return [
    `\nScanned ${plural(files, 'file')} in ${scope}: ${counts.join(', ')}.`,
    'Only default branches were read. A secret that is not listed here is sent as it is.',
  ].join('\n')
}
