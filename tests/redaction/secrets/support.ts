import { generate } from '../../../scripts/masking/random.js'
import { SecretMasker } from '../../../src/redaction/secrets/masker.js'

export const masker = new SecretMasker({ ownSecrets: [], detect: true })
export const masked = (text) => masker.mask(text).text
export const random = (format, seed = 'test') => generate(format, seed).value
