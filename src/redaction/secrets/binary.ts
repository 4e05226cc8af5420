import { detectSecrets } from './detect.js'
import { atLeast } from './patterns.js'
import { findPrivateKeys } from './private-keys.js'

const PRINTABLE_RUN = new RegExp(atLeast(12, '[\\t\\n\\r -~]'), 'g')

/** Looks at the strings among the bytes. Nothing is unpacked. */
export function binaryHoldsSecret(bytes: Buffer): boolean {
  if (isDerKey(bytes)) return true
  const readings = [() => bytes.toString('latin1'), () => bytes.toString('utf16le'), () => bytes.toString('utf16le', 1)]
  return readings.some((read) => detectSecrets(read().match(PRINTABLE_RUN)?.join('\n') ?? '', 'test').length > 0)
}

/** A key in DER is the body of a PEM key, decoded. */
function isDerKey(bytes: Buffer): boolean {
  return findPrivateKeys(bytes.toString('base64', 0, 96)).length > 0
}
