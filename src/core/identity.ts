/** Who Gitea is asked as. Every call carries one, and nothing falls back to a default. */
export interface Identity {
  /** The key of the leases, so two users with different rights must never share it. It contains no space. */
  readonly id: string
  /** Empty in local mode, which has no Gitea. */
  readonly giteaToken: string
}

/** The user that `GITEA_TOKEN` belongs to. Every API key, and stdio, reads as the bot. */
export function botIdentity(gitea: { readonly token: string } | undefined): Identity {
  return { id: 'bot', giteaToken: gitea?.token ?? '' }
}
