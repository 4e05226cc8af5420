// Clients whose id is the address of a document that describes them.
import { z } from 'zod'
import type { PublicDocuments } from '../../clients/public-documents.js'
import { ExternalServiceError, fallBackTo } from '../../core/errors.js'
import { SingleFlight } from '../../core/single-flight.js'
import { OAuthError } from '../errors.js'
import type { BeforeStoring, RecordKind, SignInStore } from '../store/store.js'
import { type Client, displayName, keySet, MAX_REDIRECT_LENGTH } from './client.js'

const FRESH_MS = 300_000
/** Long enough to finish signing in. */
const UNUSED_TTL_MS = 1_800_000
/** As long as a sign-in may last. */
const USED_TTL_MS = 91 * 86_400_000
const KEYS_FRESH_MS = 60_000

const document = z.object({
  client_id: z.string(),
  client_name: z.unknown().optional(),
  redirect_uris: z.array(z.string()).min(1),
  token_endpoint_auth_method: z.string().default('none'),
  token_endpoint_auth_methods_supported: z.array(z.string()).default([]),
  jwks: keySet.optional(),
  jwks_uri: z.string().optional(),
})

const copy = z.object({
  name: z.string(),
  redirects: z.array(z.string()),
  keys: keySet.optional(),
  isConfidential: z.boolean(),
  fetchedAt: z.number(),
  /** Unset if the last attempt to fetch its keys failed. */
  keysFetchedAt: z.number().optional(),
  keptUntil: z.number(),
})
type Copy = z.output<typeof copy>

const COPY: RecordKind<Copy> = { name: 'client', schema: copy, ttlMs: ({ keptUntil }) => keptUntil - Date.now() }

/** Keeps the last good copy of each document, so that an outage of its host stops nobody. */
export class MetadataDocuments {
  readonly #store: SignInStore
  readonly #documents: PublicDocuments
  readonly #fetches = new SingleFlight<Copy | undefined>()
  readonly #keysAskedAt = new Map<string, number>()

  constructor(store: SignInStore, documents: PublicDocuments) {
    this.#store = store
    this.#documents = documents
  }

  /** Fetches the document, unless the copy is fresh. */
  async load(id: string, beforeStoring: BeforeStoring): Promise<Client> {
    if (!this.#isUsable(id))
      throw new OAuthError(
        'invalid_client',
        "The client's id is an address that this gateway does not fetch. Its operator can add the host to OAUTH_METADATA_HOSTS.",
      )
    const kept = await this.#store.get(COPY, id)
    if (kept && Date.now() - kept.fetchedAt < FRESH_MS) return clientOf(id, kept)
    if (!kept) await beforeStoring()
    const fetching = this.#refresh(id)
    return clientOf(id, (await (kept ? fetching.catch(fallBackTo(kept, ExternalServiceError)) : fetching)) as Copy)
  }

  /** Never fetches. */
  async find(id: string): Promise<Client | undefined> {
    const kept = this.#isUsable(id) ? await this.#store.get(COPY, id) : undefined
    return kept && clientOf(id, kept)
  }

  /** Called when somebody has signed in with the client. */
  async keep(id: string): Promise<void> {
    await this.#store.update(COPY, id, (kept) => kept && { ...kept, keptUntil: Date.now() + USED_TTL_MS })
  }

  /** For a signature that no kept key fits. Returns true if the client may have new keys, which are then being fetched. */
  async renewKeys(id: string): Promise<boolean> {
    const isRecent = (time: number = 0): boolean => Date.now() - time < KEYS_FRESH_MS
    if (isRecent((await this.#store.get(COPY, id))?.keysFetchedAt)) return false
    for (const [each, askedAt] of this.#keysAskedAt) if (!isRecent(askedAt)) this.#keysAskedAt.delete(each)
    if (!this.#keysAskedAt.has(id)) {
      this.#keysAskedAt.set(id, Date.now())
      // After a failure the old copy stays, and the next request tries again.
      this.#refresh(id).catch(() => {})
    }
    return true
  }

  #isUsable(id: string): boolean {
    const url = URL.parse(id)
    return url?.href === id && url.pathname !== '/' && id.length <= MAX_REDIRECT_LENGTH && this.#documents.allows(url)
  }

  #refresh(id: string): Promise<Copy | undefined> {
    return this.#fetches.join(id, new AbortController().signal, async () => {
      const fetched = await this.#fetch(id)
      const keptUntil = (kept: Copy | undefined): number => Math.max(kept?.keptUntil ?? 0, Date.now() + UNUSED_TTL_MS)
      return (
        await this.#store.update(COPY, id, (kept) => ({
          ...fetched,
          keys: fetched.keys ?? kept?.keys,
          keptUntil: keptUntil(kept),
        }))
      ).after
    })
  }

  async #fetch(id: string): Promise<Omit<Copy, 'keptUntil'>> {
    const found = document.safeParse(await this.#documents.fetch(new URL(id))).data
    if (found?.client_id !== id)
      throw new OAuthError('invalid_client', "The client's id does not lead to a document that describes it.")
    const methods = [found.token_endpoint_auth_method, ...found.token_endpoint_auth_methods_supported]
    const isConfidential = !methods.includes('none')
    const keysAt = methods.includes('private_key_jwt') && !found.jwks ? URL.parse(found.jwks_uri ?? '') : null
    const fetchedKeys =
      keysAt &&
      (await this.#documents.fetch(keysAt).catch((error) => (isConfidential ? Promise.reject(error) : undefined)))
    const keys = found.jwks ?? keySet.safeParse(fetchedKeys).data
    if (isConfidential && !(keys && methods.includes('private_key_jwt')))
      throw new OAuthError('invalid_client', 'The client supports neither none nor private_key_jwt.')
    return {
      name: displayName(found.client_name),
      redirects: found.redirect_uris,
      keys,
      isConfidential,
      fetchedAt: Date.now(),
      keysFetchedAt: keysAt && !keys ? undefined : Date.now(),
    }
  }
}

function clientOf(id: string, { name, redirects, keys, isConfidential }: Copy): Client {
  return { id, name, redirects, keys, isConfidential, vouchedBy: new URL(id).host }
}
