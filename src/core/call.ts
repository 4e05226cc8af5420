import type { Identity } from './identity.js'

export type Outgoing = Pick<Trace, 'served' | 'maskedSecrets' | 'showedHiddenText'>

/** What one call did, gathered for its audit entry. */
export class Trace {
  commit: string | undefined
  maskedSecrets = 0
  showedHiddenText = false
  readonly giteaRequests: string[] = []
  /** What the caller has to be told beside the tool's own remarks. Any layer may add to it. */
  readonly remarks = new Set<string>()
  /** Repository to the paths whose content went out. A repository with no path gave only names or facts. */
  served = new Map<string, Set<string>>()

  recordServed(repository: string, path?: string): void {
    const paths = this.served.get(repository) ?? new Set()
    this.served.set(repository, path === undefined ? paths : paths.add(path))
  }

  /** Runs work whose content may never go out. What it served and masked comes back apart, to be added if it does. */
  async apart<T>(work: () => Promise<T>): Promise<[T, Outgoing]> {
    const before = this.#exchange({ served: new Map(), maskedSecrets: 0, showedHiddenText: false })
    const result = await work()
    return [result, this.#exchange(before)]
  }

  add({ served, maskedSecrets, showedHiddenText }: Outgoing): void {
    for (const [repository, paths] of served)
      for (const path of [undefined, ...paths]) this.recordServed(repository, path)
    this.maskedSecrets += maskedSecrets
    this.showedHiddenText ||= showedHiddenText
  }

  #exchange(next: Outgoing): Outgoing {
    const { served, maskedSecrets, showedHiddenText } = this
    Object.assign(this, next)
    return { served, maskedSecrets, showedHiddenText }
  }
}

/** Travels with a tool call down to the clients. */
export interface Call {
  readonly identity: Identity
  readonly signal: AbortSignal
  /** On the `performance.now()` clock. */
  readonly startedAt: number
  readonly trace: Trace
  /** FALLBACK_ENCODINGS. */
  readonly fallbackEncodings?: readonly string[]
  /** The caller gave its ref as a branch, so a tag of that name does not win. */
  readonly prefersBranch?: boolean
}

export function startCall(identity: Identity, signal: AbortSignal): Call {
  return { identity, signal, startedAt: performance.now(), trace: new Trace() }
}
