// Builds the cases. Every value is made up, and the random ones are generated from the name of their case.

/** True if 8 consecutive characters of the secret, or all of a shorter one, are in the text. */
export function survives(secret, text) {
  const width = Math.min(8, secret.length)
  for (let at = 0; at + width <= secret.length; at += 1) if (text.includes(secret.slice(at, at + width))) return true
  return false
}

export const LOWER = 'abcdefghijklmnopqrstuvwxyz'
export const UPPER = LOWER.toUpperCase()
export const DIGITS = '0123456789'
export const ALNUM = LOWER + UPPER + DIGITS
export const base64 = (text) => btoa(text)
export const base64url = (text) => btoa(text).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')

/** Each file seeds its own generator, so adding a file changes no other. */
function generator(seed) {
  let state = 2166136261
  for (const character of seed) state = Math.imul(state ^ character.charCodeAt(0), 16777619)
  const below = (limit) => {
    state = (state + 0x9e3779b9) | 0
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad)
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97)
    return ((mixed ^ (mixed >>> 15)) >>> 0) % limit
  }
  const from = (alphabet, length) => Array.from({ length }, () => alphabet[below(alphabet.length)]).join('')
  const bytes = (length) => String.fromCharCode(...Array.from({ length }, () => below(256)))
  const hex = (length) => from('0123456789abcdef', length)
  const lines = (count) => Array.from({ length: count }, () => base64(bytes(48)))
  return {
    from,
    hex,
    alnum: (length) => from(ALNUM, length),
    base64: (length) => base64(bytes(length)),
    base64url: (length) => base64url(bytes(length)),
    uuid: () => [8, 4, 4, 4, 12].map(hex).join('-'),
    crypt: (length) => from(`${ALNUM}./`, length),
    keyLines: lines,
    pem: (label, body = lines(8)) => [`-----BEGIN ${label}-----`, ...body, `-----END ${label}-----`, ''].join('\n'),
  }
}

export const PRIVATE = ['PRIVATE', 'KEY'].join(' ')

/** `write` gets the generator and `s`, which records a secret and returns it. */
export function leak(kind, path, write) {
  const secrets = []
  const text = write(generator(kind), (secret) => {
    secrets.push(secret)
    return secret
  })
  return { kind, path, text: `${text}\n`, secrets }
}

export function harmless(kind, path, text) {
  return { kind, path, text: `${typeof text === 'function' ? text(generator(kind)) : text}\n` }
}


export const composeMap = (name, value) =>
  `services:\n  db:\n    image: postgres:16\n    environment:\n      POSTGRES_USER: gitea\n      ${name}: ${value}\n    restart: always`

export const kubeSecret = (section, ...lines) =>
  `apiVersion: v1\nkind: Secret\nmetadata:\n  name: app\ntype: Opaque\n${section}:\n${lines.map((line) => `  ${line}`).join('\n')}`
