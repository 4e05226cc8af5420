// Tells Gitea's own error replies from those of a proxy at its address, and turns both into typed errors.
import { z } from 'zod'
import { AccessDeniedError, ExternalServiceError } from '../core/errors.js'
import type { Identity } from '../core/identity.js'
import type { UpstreamReply } from './upstream.js'

export class TokenRejectedError extends AccessDeniedError {}

/** The token is valid, but Gitea lets its account do nothing. The message gives the cause and the remedy. */
export class AccountBlockedError extends AccessDeniedError {}

export class MissingScopeError extends AccessDeniedError {
  /** The scopes that the token does have. */
  readonly held: readonly string[]

  constructor(lacking: string, held: readonly string[], { isPerson }: Identity) {
    super(
      isPerson
        ? `The sign-in lacks the scope ${lacking}.`
        : `GITEA_TOKEN lacks the scope ${lacking}. The gateway's operator can add it.`,
    )
    this.held = held
  }
}

/** Gitea is up, but a proxy in front of it refused this one request. */
export class InterceptedError extends ExternalServiceError {
  constructor({ status }: UpstreamReply) {
    super(
      `Gitea is up, but this request got an HTTP ${status} that is not Gitea's own, so nothing is known about what was asked for.`,
      "The gateway's operator should check whether a proxy before Gitea blocks routes or replaces error pages.",
    )
  }
}

const SECOND_FACTOR = {
  bot:
    'Gitea opens no repository to the bot, since it requires two-factor authentication and the bot has none. ' +
    'Sign in as the bot and enrol a second factor under Settings > Security. The token stays valid.',
  person:
    'Gitea opens no repository to this account until it has a second factor. Enrol one in Gitea, under Settings > Security.',
}

const ACCOUNT_BLOCKS: readonly { pattern: RegExp; bot: string; person: string }[] = [
  {
    pattern: /must change your password/i,
    bot:
      'The bot must change its password before Gitea answers it. Sign in as the bot once and change it, ' +
      'or run "gitea admin user must-change-password --unset BOT".',
    person: 'This account must change its password in Gitea before Gitea answers it.',
  },
  {
    pattern: /not activated/i,
    bot: "The bot's account is not activated. An administrator of Gitea can activate it.",
    person: 'This account is not activated. An administrator of Gitea can activate it.',
  },
  {
    pattern: /prohibited from signing in/i,
    bot: "The bot's account is deactivated, or may not sign in. An administrator of Gitea can change that in its settings.",
    person: 'This account is deactivated, or may not sign in. An administrator of Gitea can change that.',
  },
  { pattern: /two-factor|2FA/i, ...SECOND_FACTOR },
]

const errorBody = z.object({ message: z.string(), url: z.string().optional() })

export function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString())
  } catch {
    return undefined
  }
}

function parseError({ body }: UpstreamReply): z.output<typeof errorBody> | undefined {
  return errorBody.safeParse(parseJson(body)).data
}

export function errorMessageOf(reply: UpstreamReply): string | undefined {
  return parseError(reply)?.message
}

/** Whether the body is JSON with a `message`, as the errors of Gitea, GitHub and some API gateways are. */
export function hasErrorMessage(reply: UpstreamReply): boolean {
  return parseError(reply) !== undefined
}

/** Recognises Gitea's "not found" by its message, for when a proxy has removed the `url` from the error. */
export function saysNotFound(reply: UpstreamReply): boolean {
  return /^(not found|The target couldn't be found\.)$/.test(parseError(reply)?.message ?? '')
}

/** Whether Gitea refused only this route. The subclasses concern the token or the account, and so every route. */
export function isRouteRefused(error: unknown): boolean {
  return error instanceof AccessDeniedError && error.constructor === AccessDeniedError
}

/** Gitea's errors point to its API reference. A renamed owner who is hidden from the caller gets plain text instead. */
export function isGiteasOwnError(reply: UpstreamReply): boolean {
  const url = parseError(reply)?.url
  return url?.endsWith('/swagger') ?? reply.body.toString('latin1', 0, 100).trim() === 'user does not exist'
}

export function needsSecondFactor({ isPerson }: Identity): AccountBlockedError {
  return new AccountBlockedError(SECOND_FACTOR[isPerson ? 'person' : 'bot'])
}

/** Makes the error for a reply that is neither a success nor a "not found". */
export function errorFor(reply: UpstreamReply, identity: Identity): Error {
  const isFromProxy =
    reply.header('www-authenticate') !== undefined || (reply.body.length > 0 && !hasErrorMessage(reply))
  if (reply.status === 401 && (isGiteasOwnError(reply) || !isFromProxy)) {
    identity.onRejected?.()
    return new TokenRejectedError(
      identity.isPerson
        ? 'Gitea no longer accepts this sign-in. Sign in again.'
        : "Gitea rejected GITEA_TOKEN. The gateway's operator needs to set a valid one.",
    )
  }
  const message = parseError(reply)?.message
  if (reply.status !== 403 || message === undefined) return notFromGitea(reply)
  const scope = /required[^[]*\[([\w:]+)/.exec(message)?.[1]
  if (scope)
    return new MissingScopeError(scope, /token scope=([\w:,-]+)/.exec(message)?.[1]?.split(',') ?? [], identity)
  const block = ACCOUNT_BLOCKS.find(({ pattern }) => pattern.test(message))
  if (block) return new AccountBlockedError(block[identity.isPerson ? 'person' : 'bot'])
  if (!isGiteasOwnError(reply)) return notFromGitea(reply)
  return new AccessDeniedError(
    'Gitea does not let this account read this. An owner of the repository can give it access.',
  )
}

export function isWebPage(reply: UpstreamReply): boolean {
  return reply.header('content-type')?.includes('html') ?? false
}

export function notFromGitea(reply: UpstreamReply): ExternalServiceError {
  const what = reply.header('location') ? 'a redirect elsewhere' : isWebPage(reply) ? 'a web page' : 'something else'
  return new ExternalServiceError(
    `Gitea's API should have answered, but ${what} came (HTTP ${reply.status}).`,
    'Gitea may be down: try again in a moment. ' +
      "If it lasts, the gateway's operator should check that GITEA_URL leads straight to Gitea, with no sign-in page before it.",
  )
}
