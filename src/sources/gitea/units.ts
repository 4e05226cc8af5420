import { NotFoundError } from '../../core/errors.js'
import type { RepositoryInfo, Unit } from '../repository-info.js'

export const ISSUE_UNITS = { issues: 'Issues', pulls: 'Pull Requests' } as const

/** A repository's name, and which of its units (Gitea's word for features, such as the wiki) are off. */
export type RepositoryUnits = Pick<RepositoryInfo, 'fullName' | 'switchedOff'>

/** Throws if all of these units are off. Gitea itself would answer 404 or 403, and not say why. */
export function requireUnit({ fullName, switchedOff = [] }: RepositoryUnits, ...units: Unit[]): void {
  if (!units.every((unit) => switchedOff.includes(unit))) return
  const subject = units.length > 1 ? `The units ${units.join(' and ')} are` : `The unit ${units[0]} is`
  throw new NotFoundError(
    `${subject} switched off for ${fullName}, or kept outside Gitea. An owner can change that in the repository's settings.`,
  )
}
