import { ValidationError } from '../core/errors.js'
import { showControls } from '../core/text.js'

export function refuseMalformedNames(names: readonly string[]): void {
  const malformed = names.find((name) => !/^[^/]+\/[^/]+$/.test(name))
  if (malformed !== undefined) throw new ValidationError(`"${showControls(malformed)}" is not OWNER/REPO.`)
}
