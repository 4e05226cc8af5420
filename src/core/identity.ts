/** Who Gitea is asked as. Every call carries one, and nothing falls back to a default. */
export interface Identity {
  /** Keys the leases, so it is never shared by two who may have different rights. It holds no space. */
  readonly id: string
  /** Empty in local mode, where nobody is asked. */
  readonly giteaToken: string
}

/** The user that `GITEA_TOKEN` belongs to. Every API key, and stdio, reads as the bot. */
export function botIdentity(gitea: { readonly token: string } | undefined): Identity {
  return { id: 'bot', giteaToken: gitea?.token ?? '' }
}
