import { generateKeyPairSync } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { survives } from '../../../scripts/masking/generated-set.js'
import { armour } from '../../../scripts/masking/random.js'
import { masked, masker, random } from './support.js'

const MARKER = '[REDACTED:private-key]'
const body = random(`${'{base64:64}\n'.repeat(5)}{base64:10}==`).split('\n')
const keyLines = (label, ...top) => [armour('BEGIN', label), ...top, ...body, armour('END', label)]
const leaks = (text, parts = body) => survives({ value: '', randomParts: parts }, masked(text))

describe.each([
  ['PKCS #8', keyLines('PRIVATE KEY')],
  ['relabelled', keyLines('RSA TESTING KEY')],
  ['OpenSSH', keyLines('OPENSSH PRIVATE KEY')],
  ['encrypted', keyLines('RSA PRIVATE KEY', 'Proc-Type: 4,ENCRYPTED', random('DEK-Info: AES-128-CBC,{hex:32}'), '')],
  ['PGP', keyLines('PGP PRIVATE KEY BLOCK', 'Comment: for releases', '').toSpliced(-1, 0, '=a1B2')],
  ['PuTTY', [`Private-Lines: ${body.length}`, ...body, random('Private-MAC: {hex:64}')]],
])('a %s key', (_name, lines) => {
  test.each(['\n', '\r\n'])('gets a marker on each line, with %j kept', (end) => {
    expect(masker.mask(['before', ...lines, 'after'].join(end))).toEqual({
      text: ['before', ...lines.map(() => MARKER), 'after'].join(end),
      count: 1,
    })
  })

  test('is masked inside a JSON string', () => {
    expect(JSON.parse(masked(JSON.stringify({ a: lines.join('\n'), b: 1 })))).toEqual({ a: MARKER, b: 1 })
  })

  test('is masked inside a YAML block', () => {
    const block = (rows) => `tls: |\n  ${rows.join('\n  ')}\nport: 1\n`
    expect(masked(block(lines))).toBe(block(lines.map(() => MARKER)))
  })

  test.each([
    ['concatenated', (line) => `    "${line}\\n" +`],
    ['commented', (line) => `// ${line}`],
    ['logged', (line) => `2031-01-02T03:04:05.0000000Z [deploy] ${line}`],
    ['added in a diff', (line) => `+${line}`],
  ])('is masked when %s', (_how, dress) => {
    expect(leaks(lines.map(dress).join('\n'))).toBe(false)
  })
})

test.each(['', '12:00:01 '])('a key with the prefix %j is masked without its END or BEGIN line', (prefix) => {
  const lines = keyLines('EC PRIVATE KEY').map((line) => prefix + line)
  for (const rest of [lines.slice(0, -1), lines.slice(1)]) {
    const text = `First stop.\n${rest.join('\n')}\nThen restart.\n`
    expect(leaks(text)).toBe(false)
    expect(masked(text)).toMatch(/^First stop\.\n.*\nThen restart\.\n$/s)
  }
})

test.each(['', ' ', '{"k":"'])('a key is masked inside base64, after %j', (lead) => {
  const wrapped = btoa(lead + keyLines('RSA PRIVATE KEY').join('\n'))
  expect(masked(`data:\n  tls.key: ${wrapped}\ntype: tls\n`)).toBe(`data:\n  tls.key: ${MARKER}\ntype: tls\n`)
  expect(leaks(wrapped.replace(/.{76}/g, '$&\n'), [wrapped])).toBe(false)
})

test.each([
  ['rsa', { modulusLength: 1024 }],
  ['ec', { namedCurve: 'P-256' }],
  ['ed25519', {}],
])('a real %s key is found as PEM, bare base64, JWK and DER', (type, options) => {
  const { privateKey, publicKey } = generateKeyPairSync(type, options)
  const der = privateKey.export({ type: 'pkcs8', format: 'der' })
  const jwk = privateKey.export({ format: 'jwk' })
  expect(masked(privateKey.export({ type: 'pkcs8', format: 'pem' })).replaceAll(`${MARKER}\n`, '')).toBe('')
  expect(masked(`x = "${der.toString('base64')}"`)).toBe(`x = "${MARKER}"`)
  expect(JSON.parse(masked(JSON.stringify(jwk))).d).toBe(MARKER)
  expect(masker.holdsSecret(der)).toBe(true)
  expect(masker.mask(publicKey.export({ type: 'spki', format: 'pem' })).count).toBe(0)
})
