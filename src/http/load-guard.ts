import type { Denials } from '../audit/denials.js'
import type { Caller } from '../gateway/caller.js'
import type { KeyRing } from '../keys/key-ring.js'
import { accountOf, denial } from './doorkeeper.js'
import { Refusal } from './refusal.js'

export const MAX_RUNNING_CALLS = 128
/** Only a key with no call under way gets one of these. */
const RESERVED_PLACES = 8
/** Of the other places, a key may hold this many for each one that it leaves free. */
const HELD_PER_FREE_PLACE = 3

/**
 * Sheds calls past what the gateway can work on, so that nothing queues without bound. A key's share shrinks as the
 * places fill, so a busy key always leaves room for the next.
 */
export class LoadGuard {
  readonly #keys: Pick<KeyRing, 'activeCount'>
  readonly #denials: Pick<Denials, 'recordRepeating'>
  readonly #heldByAccount = new Map<string, number>()
  #free = MAX_RUNNING_CALLS

  constructor(keys: Pick<KeyRing, 'activeCount'>, denials: Pick<Denials, 'recordRepeating'>) {
    this.#keys = keys
    this.#denials = denials
  }

  /** Takes a place for each call, or none and throws the refusal. Gives the way to free them. */
  async take(caller: Caller, calls: number): Promise<() => void> {
    const account = accountOf(caller)
    if (calls === 0 || this.#hasRoom(caller, calls)) {
      this.#count(account, calls)
      return () => this.#count(account, -calls)
    }
    const message = this.#heldByAccount.has(account)
      ? 'This key has its share of calls under way. Try again when some have ended.'
      : 'The gateway is busy. Try again in a moment.'
    await this.#denials.recordRepeating({ ...denial('overloaded', caller.clientIp), key: caller.key })
    throw new Refusal(503, message, { retryAfterMs: 1000 })
  }

  #hasRoom(caller: Caller, calls: number): boolean {
    const wanted = (this.#heldByAccount.get(accountOf(caller)) ?? 0) + calls
    const left = this.#free - calls
    if (left < 0) return false
    if (wanted === 1 || wanted <= HELD_PER_FREE_PLACE * (left - RESERVED_PLACES)) return true
    // The only key that there is has nobody to leave room for.
    return caller.key !== null && this.#keys.activeCount === 1
  }

  #count(account: string, calls: number): void {
    const held = (this.#heldByAccount.get(account) ?? 0) + calls
    if (held > 0) this.#heldByAccount.set(account, held)
    else this.#heldByAccount.delete(account)
    this.#free -= calls
  }
}
