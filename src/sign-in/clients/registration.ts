// A registered client's id is its own metadata, sealed. So nothing is stored for strangers, and no client is forgotten.
import { z } from 'zod'
import { SCOPE } from '../addresses.js'
import { OAuthError } from '../errors.js'
import type { Sealer } from '../sealer.js'
import { type Client, displayName, isAcceptableRedirect } from './client.js'

const PURPOSE = 'client id'
/** The id has to fit into an address. */
const MAX_REDIRECT_CHARS = 1500

const request = z.object({ redirect_uris: z.array(z.unknown()), client_name: z.unknown().optional() })
const sealed = z.object({ name: z.string(), redirects: z.array(z.string()) })

/** Answers RFC 7591. Whatever else the client asks for, it gets a public client's terms. */
export async function register(body: unknown, sealer: Sealer, otherRedirects: readonly string[]): Promise<object> {
  const asked = request.safeParse(body).data
  if (!asked) throw new OAuthError('invalid_client_metadata', 'Send a JSON object with the list redirect_uris.')
  // Some clients list the addresses of all their editions, and need only one.
  const redirects = [...new Set(asked.redirect_uris)].filter(
    (text): text is string => typeof text === 'string' && isAcceptableRedirect(text, otherRedirects),
  )
  if (redirects.length === 0)
    throw new OAuthError(
      'invalid_redirect_uri',
      'A redirect must be HTTPS or loopback, or stand in OAUTH_REDIRECT_URIS.',
    )
  if (redirects.join().length > MAX_REDIRECT_CHARS)
    throw new OAuthError('invalid_redirect_uri', `The redirects may have ${MAX_REDIRECT_CHARS} characters in all.`)
  const name = displayName(asked.client_name)
  return {
    client_id: await sealer.seal(PURPOSE, { name, redirects }),
    client_id_issued_at: Math.floor(Date.now() / 1000),
    client_name: name,
    redirect_uris: redirects,
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
    token_endpoint_auth_method: 'none',
    scope: SCOPE,
  }
}

export async function findRegistered(id: string, sealer: Sealer): Promise<Client | undefined> {
  const found = await sealer.open(PURPOSE, id, sealed)
  return found && { id, ...found }
}
