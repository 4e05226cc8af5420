import { z } from 'zod'
import { type GiteaOAuth, type GiteaTokens, REFRESH_TIMEOUT_MS } from '../clients/gitea-oauth.js'
import { finishesWithin, sleep, withDeadline } from '../core/abort.js'
import { ExternalServiceError, fallBackTo } from '../core/errors.js'
import { SingleFlight } from '../core/single-flight.js'
import { randomSecret } from './sealer.js'
import type { RecordKind, SignInStore } from './store/store.js'

export const MAX_SIGN_IN_MS = 90 * 86_400_000
/** Clients wait 10 s for a token. */
const WAIT_MS = 8000
const LOCK_MS = REFRESH_TIMEOUT_MS + 5000
const POLL_MS = 50
/**
 * A refusal is believed only the second time. A new sign-in voids the stored refresh token a moment before it stores
 * its own, and Gitea reports a failing database as a missing grant.
 */
const REREAD_AFTER_MS = 1000
const SAVE_RETRY_MS = 250
const SAVE_FOR_MS = 3_600_000

const person = z.object({
  id: z.number(),
  login: z.string(),
  /** Every sign-in holds this. It is new after a revocation, here or in Gitea, so that none comes back to life. */
  epoch: z.string(),
  tokens: z.object({
    access: z.string(),
    refresh: z.string(),
    renewAt: z.number(),
    expiresAt: z.number(),
    grant: z.number(),
    count: z.number(),
  }),
})
export type Person = z.output<typeof person>

const PERSON: RecordKind<Person> = { name: 'person', schema: person, ttlMs: () => MAX_SIGN_IN_MS }
const LOCK: RecordKind<string> = { name: 'lock', schema: z.string(), ttlMs: () => LOCK_MS }

const slowRenewal = (): Error => new ExternalServiceError('Gitea is slow to renew the sign-in.')

/** Keeps one pair of Gitea's tokens for each person, which all their clients share. */
export class People {
  readonly #store: SignInStore
  readonly #gitea: GiteaOAuth
  readonly #onGrantEnded: (person: Person) => Promise<unknown>
  readonly #renewals = new SingleFlight<Person | undefined>()
  readonly #closed = new AbortController()

  constructor(store: SignInStore, gitea: GiteaOAuth, onGrantEnded: (person: Person) => Promise<unknown>) {
    this.#store = store
    this.#gitea = gitea
    this.#onGrantEnded = onGrantEnded
  }

  find(id: number): Promise<Person | undefined> {
    return this.#store.get(PERSON, String(id))
  }

  list(): Promise<Person[]> {
    return this.#store.list(PERSON)
  }

  /** Ends all of the person's sign-ins. */
  remove(id: number): Promise<Person | undefined> {
    return this.#store.take(PERSON, String(id))
  }

  async save(id: number, login: string, tokens: GiteaTokens): Promise<Person> {
    const { after } = await this.#store.update(PERSON, String(id), (known) =>
      known?.tokens.grant === tokens.grant
        ? { ...withTokens(known, tokens), login }
        : { id, login, epoch: randomSecret(), tokens },
    )
    return after as Person
  }

  /** Stores newer tokens of the same grant. It never brings back a person who was removed meanwhile. */
  async updateTokens(id: number, tokens: GiteaTokens): Promise<Person | undefined> {
    return (await this.#store.update(PERSON, String(id), (known) => known && withTokens(known, tokens))).after
  }

  async rename(id: number, login: string): Promise<void> {
    await this.#store.update(PERSON, String(id), (known) =>
      known && known.login !== login ? { ...known, login } : known,
    )
  }

  /** The person, with an access token that will last a while. `undefined` once their grant has ended. */
  async withLiveToken(known: Person): Promise<Person | undefined> {
    const { renewAt, expiresAt } = known.tokens
    if (Date.now() < renewAt) return known
    const renewing = this.renew(known)
    return Date.now() < expiresAt ? renewing.catch(fallBackTo(known, ExternalServiceError)) : renewing
  }

  /** Replaces the tokens that `stale` holds, unless another request or replica has. */
  renew(stale: Person): Promise<Person | undefined> {
    const never = new AbortController().signal
    const renewing = this.#renewals.join(String(stale.id), never, () =>
      this.#locked(stale.id, () => this.#renew(stale)),
    )
    return withDeadline(never, WAIT_MS, slowRenewal, () => renewing)
  }

  async close(): Promise<void> {
    this.#closed.abort(new ExternalServiceError('The gateway is shutting down.'))
    await finishesWithin(this.#renewals.settled(), WAIT_MS, new AbortController().signal)
  }

  async #renew(stale: Person, wasRefused: boolean = false): Promise<Person | undefined> {
    const isStale = (known: Person | undefined): known is Person =>
      known?.tokens.access === stale.tokens.access && known.tokens.renewAt === stale.tokens.renewAt
    const known = await this.find(stale.id)
    if (!isStale(known)) return known
    const tokens = await this.#gitea.refresh(known.tokens.refresh)
    if (tokens) {
      return this.updateTokens(known.id, tokens).catch((error) => {
        void this.#saveLater(stale.id, tokens)
        throw error
      })
    }
    if (!wasRefused) return sleep(REREAD_AFTER_MS, this.#closed.signal).then(() => this.#renew(stale, true))
    const { before, after } = await this.#store.update(PERSON, String(stale.id), (now) =>
      isStale(now) ? undefined : now,
    )
    if (before && !after) await this.#onGrantEnded(before)
    return after
  }

  /** Gitea may have voided the stored refresh token, so losing its successor would sign the person out. */
  async #saveLater(id: number, tokens: GiteaTokens): Promise<void> {
    const { signal } = this.#closed
    for (let waitedMs = 0; waitedMs < SAVE_FOR_MS && !signal.aborted; waitedMs += SAVE_RETRY_MS) {
      const isSaved = await sleep(SAVE_RETRY_MS, signal)
        .then(() => this.updateTokens(id, tokens))
        .then(
          () => true,
          () => false,
        )
      if (isSaved) return
    }
  }

  async #locked<T>(id: number, work: () => Promise<T>): Promise<T> {
    const holder = randomSecret()
    for (let waitedMs = 0; !(await this.#store.add(LOCK, String(id), holder)); waitedMs += POLL_MS) {
      if (waitedMs > LOCK_MS) throw slowRenewal()
      await sleep(POLL_MS, this.#closed.signal)
    }
    try {
      return await work()
    } finally {
      // If this fails, the lock expires.
      await this.#store.update(LOCK, String(id), (held) => (held === holder ? undefined : held)).catch(() => {})
    }
  }
}

function withTokens(known: Person, tokens: GiteaTokens): Person {
  return known.tokens.grant === tokens.grant && known.tokens.count <= tokens.count ? { ...known, tokens } : known
}
