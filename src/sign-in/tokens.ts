// A token is a sign-in's id and a number, with a keyed hash of both. None is stored, and a forged one costs no look-up.
import { randomBytes } from 'node:crypto'
import { TOKEN_PREFIXES } from '../core/product.js'
import { isSameSecret, type Sealer } from './sealer.js'

export type TokenKind = keyof typeof TOKEN_PREFIXES

export interface TokenClaims {
  readonly signInId: string
  /** When an access token expires, or how many refresh tokens came before this one. */
  readonly number: number
}

const ID_DIGITS = 32
const NUMBER_DIGITS = 12

export function newSignInId(): string {
  return randomBytes(ID_DIGITS / 2).toString('hex')
}

export class Tokens {
  readonly #sealer: Sealer
  readonly #resource: string

  /** A token is valid only for this `resource`. */
  constructor(sealer: Sealer, resource: string) {
    this.#sealer = sealer
    this.#resource = resource
  }

  make(kind: TokenKind, { signInId, number }: TokenClaims): string {
    const start = TOKEN_PREFIXES[kind] + signInId + number.toString(16).padStart(NUMBER_DIGITS, '0')
    return start + this.#sealer.digest('token', `${start} ${this.#resource}`)
  }

  /** `undefined` unless this gateway made it. */
  read(kind: TokenKind, token: string): TokenClaims | undefined {
    const digits = token.slice(TOKEN_PREFIXES[kind].length)
    const claims = {
      signInId: digits.slice(0, ID_DIGITS),
      number: Number.parseInt(digits.slice(ID_DIGITS, ID_DIGITS + NUMBER_DIGITS), 16),
    }
    return isSameSecret(token, this.make(kind, claims)) ? claims : undefined
  }
}
