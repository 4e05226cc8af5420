import { LRUCache } from 'lru-cache'
import type { People } from './people.js'
import type { LiveSignIn, SignIns } from './sign-ins.js'
import type { Tokens } from './tokens.js'

interface Remembered {
  readonly until: number
  readonly found: Promise<LiveSignIn | undefined>
}

/** A revocation by another process or replica shows within this time. */
const REMEMBER_MS = 2000

/** Finds who holds an access token. A busy client's requests share one look-up in the store. */
export class AccessCheck {
  readonly #tokens: Tokens
  readonly #signIns: SignIns
  readonly #people: People
  readonly #remembered = new LRUCache<string, Remembered>({ max: 10_000 })

  constructor(tokens: Tokens, signIns: SignIns, people: People) {
    this.#tokens = tokens
    this.#signIns = signIns
    this.#people = people
  }

  /** `undefined` for a token that is not valid. It rejects during an outage. */
  check(token: string): Promise<LiveSignIn | undefined> {
    const now = Date.now()
    const known = this.#remembered.get(token)
    if (known && now < known.until && now >= known.until - REMEMBER_MS) return known.found
    const claims = this.#tokens.read('access', token)
    if (!claims || now >= claims.number) return Promise.resolve(undefined)
    const found = this.#lookUp(claims.signInId)
    this.#remembered.set(token, { until: Math.min(now + REMEMBER_MS, claims.number), found })
    found.catch(() => this.#remembered.delete(token))
    return found
  }

  /** For when Gitea has rejected the person's token. Returns whether the sign-in goes on, with a new one. */
  async survivesRejection({ signIn, person }: LiveSignIn): Promise<boolean> {
    const renewed = await this.#people.renew(person)
    this.forget()
    return renewed?.epoch === signIn.epoch
  }

  forget(): void {
    this.#remembered.clear()
  }

  async #lookUp(signInId: string): Promise<LiveSignIn | undefined> {
    const found = await this.#signIns.find(signInId)
    const person = found && (await this.#people.withLiveToken(found.person))
    return found && person?.epoch === found.signIn.epoch ? { ...found, person } : undefined
  }
}
