import type { Caller } from '../gateway/caller.js'
import type { KeyRing } from '../keys/key-ring.js'
import { callerDenied, HttpError } from './errors.js'
import { quotaKey } from './request.js'

export const MAX_RUNNING_CALLS = 128
/** Kept for keys that have no call running. */
const RESERVED_SLOTS = 8
/** A key may hold this many slots for each unreserved slot that it leaves free. */
const HELD_PER_FREE_SLOT = 3

/**
 * Caps the tool calls that run at once, and rejects the excess so that nothing queues without bound. A key's share
 * shrinks as the slots fill, so a busy key always leaves room for others.
 */
export class LoadGuard {
  readonly #keys: Pick<KeyRing, 'activeCount'>
  readonly #heldByKey = new Map<string, number>()
  readonly #hasPeople: boolean
  #free = MAX_RUNNING_CALLS

  constructor(keys: Pick<KeyRing, 'activeCount'>, hasPeople: boolean = false) {
    this.#keys = keys
    this.#hasPeople = hasPeople
  }

  /** Takes a slot for each call and returns the function that frees them, or takes none and throws a 503. */
  acquire(caller: Caller, calls: number): () => void {
    const key = quotaKey(caller)
    if (calls === 0 || this.#hasRoom(caller, calls)) {
      this.#add(key, calls)
      return () => this.#add(key, -calls)
    }
    const message = this.#heldByKey.has(key)
      ? `This ${caller.person ? 'person' : 'key'} has ${caller.person ? 'their' : 'its'} share of calls under way. Try again when some have ended.`
      : 'The gateway is busy. Try again in a moment.'
    const denial = callerDenied('overloaded', caller)
    throw new HttpError(503, message, { retryAfterMs: 1000, denial })
  }

  #hasRoom(caller: Caller, calls: number): boolean {
    const wanted = (this.#heldByKey.get(quotaKey(caller)) ?? 0) + calls
    const left = this.#free - calls
    if (left < 0) return false
    if (wanted === 1 || wanted <= HELD_PER_FREE_SLOT * (left - RESERVED_SLOTS)) return true
    // If only one key is active, it may take every slot.
    return !this.#hasPeople && caller.key !== null && this.#keys.activeCount === 1
  }

  #add(key: string, calls: number): void {
    const held = (this.#heldByKey.get(key) ?? 0) + calls
    if (held > 0) this.#heldByKey.set(key, held)
    else this.#heldByKey.delete(key)
    this.#free -= calls
  }
}
