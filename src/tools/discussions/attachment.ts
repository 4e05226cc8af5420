import type { GuardedRepository } from '../../access/repositories.js'
import { oneLine } from '../../core/text.js'
import { remarkOnFile } from '../file-remarks.js'
import { inTurn, type Output } from '../output.js'

export async function showAttachment(repository: GuardedRepository, number: number, wanted: string): Promise<Output> {
  const { file, namesakes } = await repository.discussions().attachment(number, wanted)
  const name = oneLine(file.path)
  const heading = `Attachment "${name}" of #${number} in ${repository.info.fullName}:`
  const remarks = [
    ...remarkOnFile(file.facts),
    namesakes > 1 && `${namesakes} attachments have this name. It opens the first; "${name}#2" opens the second.`,
  ]
  if (file.facts.decoding) return { kind: 'listing', heading, lines: inTurn([() => file.text()]), remarks }
  return { kind: 'file', heading, file, range: {}, isPictureOnly: true, remarks }
}
