import { existsSync } from 'node:fs'
import { parseHead } from '../audit/chain.js'
import { rotatedInsteadOf } from '../audit/rotated.js'
import type { VerifyOptions } from '../audit/verify/verify.js'
import { NotFoundError, ValidationError } from '../core/errors.js'
import { showInvisible } from '../core/invisible.js'
import { type Flags, someSettings } from './settings.js'

export interface ChainFlags {
  readonly head?: string
  readonly keyedFrom?: string
}

/** The files to read and how to check them, for both audit commands. */
export function auditInput(
  flags: Flags,
  files: readonly string[],
  chain: ChainFlags,
): { paths: readonly string[]; options: VerifyOptions } {
  const { auditLogPaths, auditHmacKey } = someSettings(flags, ['AUDIT_LOG_PATH', 'AUDIT_HMAC_KEY'])
  const head = chain.head === undefined ? undefined : parseHead(chain.head)
  if (chain.head !== undefined && !head)
    throw new ValidationError('--head takes an audit_head from the ordinary log: a number, a colon and 64 hex digits.')
  if (chain.keyedFrom !== undefined && !/^[1-9]\d{0,14}$/.test(chain.keyedFrom))
    throw new ValidationError('--keyed-from takes the "seq" of an entry.')
  if (chain.keyedFrom !== undefined && !auditHmacKey) throw new ValidationError('--keyed-from needs AUDIT_HMAC_KEY.')

  const paths = files.length > 0 ? files : configuredLog(auditLogPaths)
  if (paths.length === 0)
    throw new NotFoundError(
      `There is no audit log at ${auditLogPaths.join(' or ')}. Name a file, or set AUDIT_LOG_PATH.`,
    )
  return { paths, options: { hmacKey: auditHmacKey, head, keyedFrom: Number(chain.keyedFrom ?? 0) } }
}

/** After a rotation there is no log until the next entry, so the rotated file is read instead. */
function configuredLog(candidates: readonly string[]): string[] {
  for (const path of candidates) {
    if (existsSync(path)) return [path]
    const rotated = rotatedInsteadOf(path)
    if (!rotated) continue
    console.error(showInvisible(`There is no ${path}, as after a rotation. Reading ${rotated}.`))
    return [rotated]
  }
  return []
}
