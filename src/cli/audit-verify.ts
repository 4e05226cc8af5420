import { describeResult } from '../audit/verify/result.js'
import { verifyLog } from '../audit/verify/verify.js'
import { showInvisible } from '../core/invisible.js'
import { auditInput, type ChainFlags } from './audit-input.js'
import type { Flags } from './settings.js'

export async function verify(flags: Flags, files: readonly string[], chain: ChainFlags): Promise<void> {
  const { paths, options } = auditInput(flags, files, chain)
  const result = await verifyLog(paths, options)
  console.log(describeResult(result).map(showInvisible).join('\n'))
  if (result.whole && result.head) console.log(`Head: ${result.head}`)
  process.exitCode = result.whole ? 0 : 1
}
