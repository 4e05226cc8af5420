import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { seededBytes } from '../../../scripts/masking/random.js'
import { SecretRedactor } from '../../../src/redaction/secrets/secret-redactor.js'
import { masker, random } from './support.js'

const amongBytes = (text, encoding, offset = 100) =>
  Buffer.concat([seededBytes('head', offset), Buffer.alloc(2), Buffer.from(text, encoding), Buffer.alloc(9)])

test.each([
  ['utf8', 100],
  ['utf16le', 100],
  ['utf16le', 101],
])('a token in %s at offset %i is found', (encoding, offset) => {
  expect(masker.holdsSecret(amongBytes(random('ghp_{alnum:36}'), encoding, offset))).toBe(true)
})

test("without detection, only the gateway's credentials are found", () => {
  const guard = new SecretRedactor({ ownSecrets: ['grüße-aus-köln'], detect: false })
  expect(guard.holdsSecret(amongBytes('grüße-aus-köln', 'utf8'))).toBe(true)
  expect(guard.holdsSecret(amongBytes(random('ghp_{alnum:36}'), 'utf8'))).toBe(false)
})

test('compressed data, image metadata and an empty file pass', () => {
  const metadata = amongBytes(random('<x:xmpmeta xmpMM:DocumentID="xmp.did:{hex:32}"/>'), 'utf8')
  for (const bytes of [gzipSync(seededBytes('noise', 4_000_000)), metadata, Buffer.alloc(0)])
    expect(masker.holdsSecret(bytes)).toBe(false)
})
