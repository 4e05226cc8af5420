import { generate } from '../../../scripts/masking/random.js'
import { countSecrets } from '../../../src/core/redacted-text.js'
import { SecretRedactor } from '../../../src/redaction/secrets/secret-redactor.js'

/** Gives the redacted text with the number of its secrets. */
export function maskerWith(options) {
  const redactor = new SecretRedactor(options)
  return {
    mask(raw) {
      const { text, marks } = redactor.redact(raw)
      return { text, count: countSecrets(marks) }
    },
    holdsSecret: (bytes) => redactor.holdsSecret(bytes),
  }
}

export const masker = maskerWith({ ownSecrets: [], detect: true })
export const masked = (text) => masker.mask(text).text
export const random = (format, seed = 'test') => generate(format, seed).value
