/** A feature of a repository, named as in its settings. */
export type Unit = 'Issues' | 'Pull Requests' | 'Releases' | 'Wiki' | 'Actions'

export interface RepositoryInfo {
  /** `owner/name`, in its true spelling. */
  readonly fullName: string
  readonly description: string
  readonly language: string
  readonly stars: number
  readonly forks: number
  readonly defaultBranch: string
  readonly private: boolean
  /** Set if it is not private, and yet its owner's visibility keeps it from the public. */
  readonly limitedTo?: 'members' | 'users'
  /** Where pull requests go by default, if not to the default branch. */
  readonly targetBranch?: string
  /** The host that it was migrated from. */
  readonly migratedFrom?: string
  /** Set for a pull mirror: when it last fetched, or 0. */
  readonly mirroredAt?: number
  readonly archived: boolean
  readonly empty: boolean
  readonly topics: readonly string[]
  /** An address that a person can open. */
  readonly url: string
  readonly updatedAt?: number
  /** Its location, if it is on this machine. */
  readonly folder?: string
  /** The units that this repository has switched off. */
  readonly switchedOff?: readonly Unit[]
}

/** For a source that knows a repository's files, but nothing that describes it. */
export const NO_DETAILS = { description: '', language: '', stars: 0, forks: 0, archived: false, topics: [] } as const
