import { z } from 'zod'
import { randomSecret } from './sealer.js'
import type { RecordKind, SignInStore } from './store/store.js'

const CODE_MS = 60_000

const grant = z.object({
  /** The sign-in that the code becomes. */
  signInId: z.string(),
  userId: z.number(),
  epoch: z.string(),
  /** A hash of the client's id. */
  client: z.string(),
  redirectUri: z.string(),
  challenge: z.string(),
  isUsed: z.boolean(),
})
export type CodeGrant = z.output<typeof grant>

const CODE: RecordKind<CodeGrant> = { name: 'code', schema: grant, ttlMs: () => CODE_MS }

export async function issueCode(store: SignInStore, fields: Omit<CodeGrant, 'isUsed'>): Promise<string> {
  const code = randomSecret()
  await store.add(CODE, code, { ...fields, isUsed: false })
  return code
}

/** Marks the code as used, and returns it as it was. A used one is kept a while, so that a second use is noticed. */
export async function useCode(store: SignInStore, code: string): Promise<CodeGrant | undefined> {
  return (await store.update(CODE, code, (found) => (found && !found.isUsed ? { ...found, isUsed: true } : found)))
    .before
}
