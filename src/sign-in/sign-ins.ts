import { z } from 'zod'
import { MAX_SIGN_IN_MS, type People, type Person } from './people.js'
import type { RecordKind, SignInStore } from './store/store.js'

const MAX_IDLE_MS = 30 * 86_400_000

const signIn = z.object({
  userId: z.number(),
  epoch: z.string(),
  /** A hash of the client's id. */
  client: z.string(),
  clientName: z.string(),
  createdAt: z.number(),
  refreshedAt: z.number(),
  /** The number of the newest refresh token. */
  generation: z.number(),
})

/** One client's access for one person. */
export type SignIn = z.output<typeof signIn>

export interface LiveSignIn {
  readonly signIn: SignIn
  readonly person: Person
}

/** A thief who refreshes in step with the client goes unnoticed, so use does not extend it for ever. */
export function endOf({ createdAt, refreshedAt }: SignIn): number {
  return Math.min(createdAt + MAX_SIGN_IN_MS, refreshedAt + MAX_IDLE_MS)
}

const SIGN_IN: RecordKind<SignIn> = { name: 'sign-in', schema: signIn, ttlMs: (value) => endOf(value) - Date.now() }

export class SignIns {
  readonly #store: SignInStore
  readonly #people: People

  constructor(store: SignInStore, people: People) {
    this.#store = store
    this.#people = people
  }

  async add(id: string, fields: Pick<SignIn, 'userId' | 'epoch' | 'client' | 'clientName'>): Promise<void> {
    await this.#store.add(SIGN_IN, id, { ...fields, createdAt: Date.now(), refreshedAt: Date.now(), generation: 0 })
  }

  async find(id: string): Promise<LiveSignIn | undefined> {
    const signIn = await this.#store.get(SIGN_IN, id)
    return signIn && ifLive(signIn, await this.#people.find(signIn.userId))
  }

  async list(): Promise<LiveSignIn[]> {
    const people = new Map((await this.#people.list()).map((person) => [person.id, person]))
    return (await this.#store.list(SIGN_IN)).flatMap((signIn) => ifLive(signIn, people.get(signIn.userId)) ?? [])
  }

  /**
   * Uses up the refresh token of this generation. Clients refresh in parallel and from several processes, so the one
   * before the newest changes nothing, and leads to the newest again.
   */
  async advance(id: string, generation: number): Promise<SignIn | undefined> {
    const next = (known: SignIn | undefined): SignIn | undefined =>
      known && known.generation <= generation
        ? { ...known, generation: generation + 1, refreshedAt: Date.now() }
        : known
    return (await this.#store.update(SIGN_IN, id, next)).after
  }

  end(id: string): Promise<SignIn | undefined> {
    return this.#store.take(SIGN_IN, id)
  }
}

function ifLive(signIn: SignIn, person: Person | undefined): LiveSignIn | undefined {
  return person?.epoch === signIn.epoch && Date.now() < endOf(signIn) ? { signIn, person } : undefined
}
