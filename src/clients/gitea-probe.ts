import { z } from 'zod'
import { type Call, startCall } from '../core/call.js'
import { GatewayError } from '../core/errors.js'
import { botIdentity } from '../core/identity.js'
import type { GiteaSettings } from '../core/settings/settings.js'
import { GiteaClient, route, versionSchema } from './gitea.js'
import { refuseMissingSecondFactor } from './gitea-account.js'
import {
  AccountBlockedError,
  errorMessageOf,
  MissingScopeError,
  parseJson,
  TokenRejectedError,
} from './gitea-replies.js'
import { Upstream } from './upstream.js'

export type GiteaState =
  | { readonly state: 'connected' }
  | { readonly state: 'unreachable'; readonly why: string }
  /** `why` ends with the remedy, unless that is a new token. */
  | { readonly state: 'rejected'; readonly why: string; readonly needsNewToken: boolean }

const PROBE_TIMEOUT_MS = 3000
const user = z.object({ login: z.string() })

/** The check for a second factor takes more requests, so health checks do not repeat it once it has passed. */
const secondFactorChecked = new WeakSet<GiteaSettings>()

/** Checks that Gitea answers and accepts the token. It uses its own client, so that it never queues behind calls. */
export async function probeGitea(settings: GiteaSettings): Promise<GiteaState> {
  if (settings.token === undefined) return probeWithoutToken(settings.url)
  const client = new GiteaClient(settings, { timeoutMs: PROBE_TIMEOUT_MS, retries: false })
  const call = startCall(botIdentity(settings), new AbortController().signal)
  try {
    if (!(await acceptsToken(client, call))) return { state: 'unreachable', why: "Gitea's API is not at GITEA_URL." }
    if (!secondFactorChecked.has(settings)) await checkSecondFactor(client, call)
    secondFactorChecked.add(settings)
    return { state: 'connected' }
  } catch (error) {
    if (!(error instanceof GatewayError)) throw error
    if (error instanceof TokenRejectedError)
      return { state: 'rejected', why: 'Gitea rejected GITEA_TOKEN.', needsNewToken: true }
    if (error.kind !== 'access_denied') return { state: 'unreachable', why: error.message }
    const cause =
      error instanceof AccountBlockedError ? error.message : 'An administrator of Gitea can look up why in its log.'
    return { state: 'rejected', why: `Gitea refuses GITEA_TOKEN's account. ${cause}`, needsNewToken: false }
  } finally {
    await client.close()
  }
}

/** `version` is `undefined` if Gitea tells it only to those who are signed in. */
export async function probeWithoutToken(url: string): Promise<GiteaState & { readonly version?: string }> {
  const upstream = new Upstream({ name: 'Gitea', timeoutMs: PROBE_TIMEOUT_MS, retries: false })
  try {
    const reply = await upstream.get({
      url: new URL(`${url}/api/v1/version`),
      maxBytes: 100_000,
      signal: new AbortController().signal,
    })
    const version = versionSchema.safeParse(parseJson(reply.body)).data?.version
    const wantsSignIn = reply.status === 403 && /^Only signed in user/.test(errorMessageOf(reply) ?? '')
    return version || wantsSignIn
      ? { state: 'connected', version }
      : { state: 'unreachable', why: "Gitea's API is not at GITEA_URL." }
  } catch (error) {
    if (!(error instanceof GatewayError)) throw error
    return { state: 'unreachable', why: error.message }
  } finally {
    await upstream.close()
  }
}

async function acceptsToken(client: GiteaClient, call: Call): Promise<boolean> {
  try {
    return (await client.json(route`api/v1/user`, user, call)) !== undefined
  } catch (error) {
    // No tool needs read:user, and only a valid token is told which scope it lacks.
    if (error instanceof MissingScopeError) return true
    throw error
  }
}

/** A slow search, or a token that may not search, says nothing about the account. */
async function checkSecondFactor(client: GiteaClient, call: Call): Promise<void> {
  try {
    await refuseMissingSecondFactor(client, call)
  } catch (error) {
    if (error instanceof AccountBlockedError || !(error instanceof GatewayError)) throw error
  }
}
