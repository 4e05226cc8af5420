import { z } from 'zod'
import type { Check, Commit, Person, Signature } from '../history.js'
import { listOf, objectId } from './schemas.js'

/** Gitea gives translation keys, and names them after GPG for SSH signatures too. */
const REASONS: Record<string, string> = {
  extract_sign: 'the signature cannot be read',
  failed_retrieval_gpg_keys: "Gitea could not load the committer's keys",
  generate_hash: 'Gitea could not hash the commit',
  no_committer_account: "no Gitea account has the committer's address",
  no_gpg_keys_found: 'Gitea does not know the key that signed it',
  probable_bad_default_signature: "it names Gitea's own key, but the signature does not match",
  probable_bad_signature: 'Gitea knows the key, but the signature does not match',
}

const person = z
  .object({ name: z.string(), email: z.string(), date: z.string() })
  .transform(({ name, email, date }): Person => ({ name, email, time: Date.parse(date) }))

const signature = z
  .object({
    verified: z.boolean(),
    reason: z.string(),
    signer: z.object({ name: z.string(), email: z.string() }).nullish(),
  })
  .nullish()
  .transform((found): Signature => {
    const reason = found?.reason.replace(/^gpg\.error\./, '')
    if (!found || reason === 'not_signed_commit') return { state: 'unsigned' }
    if (!found.verified) return { state: 'unverified', why: REASONS[reason ?? ''] ?? `Gitea says "${found.reason}"` }
    return { state: 'verified', signer: found.signer ? `${found.signer.name} <${found.signer.email}>` : found.reason }
  })

export const commit = z
  .object({
    sha: objectId,
    parents: listOf(z.object({ sha: objectId })),
    commit: z.object({ author: person, committer: person, message: z.string(), verification: signature }),
  })
  .transform(({ sha, parents, commit: { verification, ...rest } }): Commit & { signature: Signature } => ({
    id: sha,
    parents: parents.map((parent) => parent.sha),
    signature: verification,
    ...rest,
  }))

export const commits = listOf(commit)

const status = z.object({
  id: z.number().optional(),
  context: z.string(),
  status: z.string(),
  description: z.string(),
  target_url: z.string(),
})

/** Gives each check with the combined state of its page. */
export const checks = z.object({ state: z.string().default(''), statuses: listOf(status) }).transform((page) =>
  page.statuses.map((found): { id: number | undefined; check: Check; pageState: string } => ({
    id: found.id,
    check: { name: found.context, state: found.status, description: found.description, url: found.target_url },
    pageState: page.state,
  })),
)
