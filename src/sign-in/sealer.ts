import { createHash, createHmac, hkdfSync, randomBytes, timingSafeEqual } from 'node:crypto'
import { compactDecrypt } from 'jose/jwe/compact/decrypt'
import { CompactEncrypt } from 'jose/jwe/compact/encrypt'
import type { ZodType } from 'zod'

const ALGORITHMS = { keyManagementAlgorithms: ['dir'], contentEncryptionAlgorithms: ['A256GCM'] }

/** All that `OAUTH_STORE_KEY` does. What was made for one purpose is void for another. */
export class Sealer {
  readonly #secret: string
  readonly #digestKey: Uint8Array

  constructor(secret: string) {
    this.#secret = secret
    this.#digestKey = this.#key('digest')
  }

  /** 64 hexadecimal digits that only a holder of the key can compute. */
  digest(purpose: string, text: string): string {
    return createHmac('sha256', this.#digestKey).update(`${purpose}\0${text}`).digest('hex')
  }

  seal(purpose: string, value: unknown): Promise<string> {
    return new CompactEncrypt(Buffer.from(JSON.stringify(value)))
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .encrypt(this.#key(`seal ${purpose}`))
  }

  /** `undefined` for anything that was not sealed for this purpose. */
  async open<T>(purpose: string, sealed: string, schema: ZodType<T>): Promise<T | undefined> {
    const opened = await compactDecrypt(sealed, this.#key(`seal ${purpose}`), ALGORITHMS).catch(() => undefined)
    return opened && schema.safeParse(JSON.parse(Buffer.from(opened.plaintext).toString())).data
  }

  #key(purpose: string): Uint8Array {
    return new Uint8Array(hkdfSync('sha256', this.#secret, 'aegis sign-in 1', purpose, 32))
  }
}

export function randomSecret(): string {
  return randomBytes(32).toString('base64url')
}

/** This is also PKCE's S256. */
export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('base64url')
}

export function isSameSecret(left: string, right: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(left)), Buffer.from(sha256(right)))
}
