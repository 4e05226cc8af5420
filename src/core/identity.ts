/** Who Gitea is asked as. Every call carries one, and nothing falls back to a default. */
export interface Identity {
  /** The key of the leases, so two users with different rights must never share it. It contains no space. */
  readonly id: string
  /** `undefined` for a bot that the operator has not set up. It can ask Gitea nothing. */
  readonly giteaToken: string | undefined
  /** A person who signed in reads only Gitea, since the other sources are opened with the operator's rights. */
  readonly isPerson?: boolean
  /** Called when Gitea rejects the token. */
  readonly onRejected?: () => void
}

/** The user that `GITEA_TOKEN` belongs to. Every API key, and stdio, reads as the bot. */
export function botIdentity(gitea: { readonly token: string | undefined } | undefined): Identity {
  return { id: 'bot', giteaToken: gitea?.token }
}

export function personIdentity(userId: number, giteaToken: string, onRejected?: () => void): Identity {
  return { id: `user-${userId}`, giteaToken, isPerson: true, onRejected }
}
