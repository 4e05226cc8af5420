import { ExternalServiceError, NotFoundError, ValidationError } from '../../core/errors.js'
import { nearest } from '../../core/nearest.js'
import { oneLine } from '../../core/text.js'
import type { Policy } from '../../policy/guards.js'
import { classify } from '../../sources/file-content.js'
import type { Attachment, Forge } from '../../sources/forge.js'
import { ApiDiscussions } from '../../sources/gitea/api-discussions.js'
import type { RepositoryApi } from '../../sources/gitea/repository-api.js'
import type { FileContent } from '../../sources/tree.js'
import { type GuardedFile, readAttachment } from '../files.js'

export interface OpenedAttachment {
  readonly file: GuardedFile
  /** How many have its name, itself included. */
  readonly namesakes: number
}

/** Gitea serves any attachment by its id alone. Only an id that this issue lists is asked for, so the guards hold. */
export async function openAttachment(
  number: number,
  wanted: string,
  { api, forge, maxFileBytes }: { api: RepositoryApi; forge: Forge; maxFileBytes: number },
  policy: Policy,
): Promise<OpenedAttachment> {
  const discussions = new ApiDiscussions(api)
  const issue = await discussions.issue(number)
  const all = [issue, ...(await discussions.comments(number))].flatMap(({ attachments = [] }) => attachments)
  // Only what would be shown may match, or a masked name could be guessed at.
  const attachment = pick(all, wanted.trim(), (name) => oneLine(policy.redactor.redact(name).text))
  const { name, size } = attachment

  async function download(): Promise<FileContent> {
    if (size > maxFileBytes)
      throw new ValidationError(
        `The attachment is ${size} bytes, and the limit is ${maxFileBytes} bytes (MAX_FILE_SIZE_BYTES).`,
      )
    const bytes = await forge.attachment(attachment)
    if (bytes?.length !== size) throw new ExternalServiceError('Gitea lists the attachment, but did not send it.')
    return classify(bytes, { fallbacks: policy.call.fallbackEncodings })
  }
  const file = await readAttachment(policy, { repository: api.fullName, path: `#${number}/${name}` }, name, download)
  return { file, namesakes: all.filter((other) => other.name === name).length }
}

/** Takes a name, `NAME#2` for the second of that name, or the link that a comment has. */
function pick(all: readonly Attachment[], wanted: string, asShown: (name: string) => string): Attachment {
  const named = (name: string): Attachment[] =>
    all.filter((each) => asShown(each.name).normalize() === name.normalize())
  const [, name = '', position] = /^(.+)#(\d+)$/.exec(wanted) ?? []
  const found =
    named(wanted)[0] ?? named(name)[Number(position) - 1] ?? all.find(({ uuid }) => uuid === wanted.split('/').at(-1))
  if (found) return found
  const guess = nearest(
    wanted,
    all.map((each) => asShown(each.name)),
  )
  const advice = guess ? `Did you mean "${guess}"?` : 'Leave attachment out to see those that are.'
  throw new NotFoundError(oneLine(`No file "${wanted}" is attached to it or its comments. ${advice}`))
}
