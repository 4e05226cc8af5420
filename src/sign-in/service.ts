import type { AuditLog } from '../audit/log.js'
import { GiteaClient } from '../clients/gitea.js'
import { GiteaOAuth } from '../clients/gitea-oauth.js'
import { PublicDocuments } from '../clients/public-documents.js'
import type { RedisLink } from '../clients/redis/link.js'
import type { GiteaSettings } from '../core/settings/settings.js'
import type { SignInSettings } from '../core/settings/sign-in.js'
import { AccessCheck } from './access-check.js'
import { SignInAddresses } from './addresses.js'
import { Admission } from './admission.js'
import { Authorization } from './authorization.js'
import { Clients } from './clients/clients.js'
import { MetadataDocuments } from './clients/metadata-documents.js'
import { register } from './clients/registration.js'
import { SignInEvents } from './events.js'
import { People } from './people.js'
import { Sealer } from './sealer.js'
import { SignIns } from './sign-ins.js'
import { RedisBackend } from './store/redis-backend.js'
import { SqliteBackend } from './store/sqlite-backend.js'
import { SignInStore } from './store/store.js'
import { TokenEndpoint } from './token-endpoint.js'
import { Tokens } from './tokens.js'

export interface SignInService {
  readonly addresses: SignInAddresses
  readonly takesDocuments: boolean
  readonly gitea: GiteaOAuth
  readonly store: SignInStore
  readonly people: People
  readonly signIns: SignIns
  readonly events: SignInEvents
  readonly authorization: Authorization
  readonly tokenEndpoint: TokenEndpoint
  readonly access: AccessCheck
  register(body: unknown): Promise<object>
  close(): Promise<void>
}

const GITEA_TIMEOUT_MS = 8000

/** Builds the authorization server. It is loaded only where sign-in is on. */
export function createSignIn(
  settings: SignInSettings,
  giteaSettings: GiteaSettings,
  audit: AuditLog,
  redis: RedisLink | undefined,
): SignInService {
  const addresses = new SignInAddresses(settings.publicUrl)
  const sealer = new Sealer(settings.storeKey)
  const store = new SignInStore(redis ? new RedisBackend(redis) : new SqliteBackend(settings.storePath), sealer)
  const events = new SignInEvents(audit)
  const gitea = new GiteaOAuth(giteaSettings, settings, addresses.endpoint('callback'))
  // Its own client, so that a refresh never queues behind tool calls.
  const api = new GiteaClient(giteaSettings, { timeoutMs: GITEA_TIMEOUT_MS, retries: true })
  const fetcher = new PublicDocuments(settings.metadataHosts)
  const clients = new Clients({ store, sealer, addresses, documents: new MetadataDocuments(store, fetcher) })
  const people = new People(store, gitea, (person) => events.ended(person, 'grant_ended'))
  const signIns = new SignIns(store, people)
  const tokens = new Tokens(sealer, addresses.resource)
  const access = new AccessCheck(tokens, signIns, people)
  const admission = new Admission(api, settings.allowedOrganisations)
  const parts = { addresses, gitea, store, people, signIns, events }
  const deps = { ...settings, ...parts, sealer, clients, tokens, admission }
  return {
    ...parts,
    access,
    takesDocuments: settings.metadataHosts.length > 0,
    authorization: new Authorization(deps),
    tokenEndpoint: new TokenEndpoint({ ...deps, onEnded: () => access.forget() }),
    register: (body) => register(body, sealer, settings.otherRedirects),
    async close(): Promise<void> {
      await people.close()
      await Promise.all([gitea.close(), api.close(), fetcher.close()])
      store.close()
    },
  }
}
