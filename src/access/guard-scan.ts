// What the guards would do to each file of a commit, for `aegis-mcp scan`. No content leaves this module.

import { ExternalServiceError, problemOf } from '../core/errors.js'
import type { RedactedText } from '../core/redacted-text.js'
import { HIDDEN_TEXT } from '../core/redacted-text.js'
import { showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { CommitTree } from '../sources/commit-tree.js'
import { FileTooLargeError } from '../sources/file-content.js'
import type { TreeEntry } from '../sources/tree.js'
import { denialOf, deniedPaths } from './denials.js'
import { readForScan } from './files.js'

export interface Finding {
  readonly action: 'masked' | 'denied' | 'unchecked'
  /** The kind of secret, or why the file is denied or not checked. */
  readonly kind: string
  /** Not set for a finding about the whole file, or about its name. */
  readonly line?: number
  readonly detail?: string
}

export interface ScannedFile {
  /** Safe to print: secrets are masked, and control characters spelled out. */
  readonly path: string
  readonly findings: readonly Finding[]
  /** The share of the commit's files that is done with this one. */
  readonly share: number
}

export const UNREADABLE = 'unreadable'
const FILES_AT_ONCE = 8
/** If more files than this fail in a row, it is an outage, and the rest are not worth waiting for. */
const MAX_FAILED_FILES = 3

/** Yields every file and link, in the order of a listing. */
export async function* scanTree(policy: Policy, tree: CommitTree): AsyncGenerator<ScannedFile> {
  // This fails at once if an ignore file cannot be applied, and spares each file the search for them.
  await deniedPaths(policy, tree)
  const entries = await tree.list(tree.top, {
    depth: Infinity,
    filter: ({ kind }) => kind === 'file' || kind === 'link',
  })
  let failedFiles = 0
  for (let start = 0; start < entries.length; start += FILES_AT_ONCE) {
    const batch = entries.slice(start, start + FILES_AT_ONCE)
    const results = await Promise.all(batch.map((entry) => scanFile(policy, tree, entry)))
    for (const [index, entry] of batch.entries()) {
      const findings = results[index] ?? []
      failedFiles = findings[0]?.kind === UNREADABLE ? failedFiles + 1 : 0
      if (failedFiles > MAX_FAILED_FILES) throw new ExternalServiceError(`${findings[0]?.detail}.`)
      const name = policy.redactor.redact(entry.path)
      const inName = secretsIn(name).map(({ action, kind }) => ({ action, kind, detail: 'in the name' }))
      const share = (start + index + 1) / entries.length
      yield { path: showControls(name.text), findings: [...inName, ...findings], share }
    }
  }
}

async function scanFile(policy: Policy, tree: CommitTree, entry: TreeEntry): Promise<Finding[]> {
  const printable = (text: string): string => showControls(policy.redactor.redact(text).text)
  try {
    const denial = await denialOf(policy, tree, entry.path)
    if (denial?.ignoreFile) return [{ action: 'denied', kind: 'ignore-file', detail: printable(denial.ignoreFile) }]
    if (denial) return [{ action: 'denied', kind: 'denied-path' }]
    const { redacted, lfs, isRefused } = await readForScan(policy, tree, entry)
    if (isRefused) return [{ action: 'denied', kind: 'binary-holds-secret' }]
    if (lfs?.whyMissing) return [{ action: 'unchecked', kind: 'lfs', detail: printable(lfs.whyMissing) }]
    const excepted: Finding[] =
      policy.kindOf(entry.path) === 'excepted' ? [{ action: 'unchecked', kind: 'excepted' }] : []
    return [...secretsIn(redacted), ...excepted]
  } catch (error) {
    if (error instanceof FileTooLargeError) return [{ action: 'unchecked', kind: 'too-large' }]
    if (!(error instanceof ExternalServiceError)) throw error
    return [{ action: 'unchecked', kind: UNREADABLE, detail: printable(problemOf(error)) }]
  }
}

/** A secret of several lines is found at its first. */
function secretsIn({ text, marks }: RedactedText): Finding[] {
  const findings: Finding[] = []
  let [line, lineEnd] = [1, text.indexOf('\n')]
  for (const { start, kind, continues } of marks) {
    for (; lineEnd !== -1 && lineEnd < start; lineEnd = text.indexOf('\n', lineEnd + 1)) line += 1
    if (kind !== HIDDEN_TEXT && !continues) findings.push({ action: 'masked', kind, line })
  }
  return findings
}
