import type { GuardedRepository } from '../../access/repositories.js'
import { ValidationError } from '../../core/errors.js'
import { oneLine } from '../../core/text.js'
import { remarkOnFile } from '../file-remarks.js'
import { inTurn, type Output } from '../output.js'

const PICTURE = /\.(png|jpe?g|gif|webp)$/i

export async function showAttachment(repository: GuardedRepository, number: number, wanted: string): Promise<Output> {
  const { file, namesakes } = await repository.discussions().attachment(number, wanted)
  const name = oneLine(file.path)
  const heading = `Attachment "${name}" of #${number} in ${repository.info.fullName}:`
  const remarks = [
    ...remarkOnFile(file.facts),
    namesakes > 1 && `${namesakes} attachments have this name. It opens the first; "${name}#2" opens the second.`,
  ]
  if (file.facts.decoding) return { kind: 'listing', heading, lines: inTurn([() => file.text()]), remarks }
  // Nothing could be masked in an archive, and its base64 tells a model nothing.
  if (!PICTURE.test(name))
    throw new ValidationError(`"${name}" is binary. Only text, pictures, notebooks, PDF and Word files can be opened.`)
  return { kind: 'file', heading, file, range: {}, remarks }
}
