import type { Identity } from './identity.js'
import type { Mark } from './redacted-text.js'
import { countSecrets, HIDDEN_TEXT } from './redacted-text.js'

/** The part of a trace that records what a result discloses. */
export type Disclosure = Pick<Trace, 'served' | 'maskedSecrets' | 'showedHiddenText'>

/** What one call did, gathered for its audit entry and its remarks. */
export class Trace {
  commit: string | undefined
  maskedSecrets = 0
  showedHiddenText = false
  readonly giteaRequests: string[] = []
  /** Remarks for the caller, in addition to the tool's own. Any layer may add to them. */
  readonly remarks = new Set<string>()
  /** The paths whose content was sent, by repository. An empty set means that only names or facts were sent. */
  served = new Map<string, Set<string>>()

  recordServed(repository: string, path?: string): void {
    const paths = this.served.get(repository) ?? new Set()
    this.served.set(repository, path === undefined ? paths : paths.add(path))
  }

  recordMarks(marks: readonly Mark[]): void {
    this.maskedSecrets += countSecrets(marks)
    this.showedHiddenText ||= marks.some(({ kind }) => kind === HIDDEN_TEXT)
  }

  /** Runs work whose result may never be sent. What it would have recorded is returned instead, for `merge`. */
  async capture<T>(work: () => Promise<T>): Promise<[T, Disclosure]> {
    const before = this.#swap({ served: new Map(), maskedSecrets: 0, showedHiddenText: false })
    const result = await work()
    return [result, this.#swap(before)]
  }

  merge({ served, maskedSecrets, showedHiddenText }: Disclosure): void {
    for (const [repository, paths] of served)
      for (const path of [undefined, ...paths]) this.recordServed(repository, path)
    this.maskedSecrets += maskedSecrets
    this.showedHiddenText ||= showedHiddenText
  }

  #swap(next: Disclosure): Disclosure {
    const { served, maskedSecrets, showedHiddenText } = this
    Object.assign(this, next)
    return { served, maskedSecrets, showedHiddenText }
  }
}

export interface Progress {
  readonly progress: number
  readonly total: number
  readonly message: string
}

/** The context of one tool call, which is passed down as far as the clients. */
export interface Call {
  readonly identity: Identity
  readonly signal: AbortSignal
  /** On the `performance.now()` clock. */
  readonly startedAt: number
  readonly trace: Trace
  /** The code pages that `FALLBACK_ENCODINGS` lists. */
  readonly fallbackEncodings?: readonly string[]
  /** The caller gave its ref as a branch, so a tag of that name does not win. */
  readonly prefersBranch?: boolean
  /** Set if the client asked to hear how a long wait is going. */
  readonly onProgress?: (progress: Progress) => void
}

export function startCall(identity: Identity, signal: AbortSignal): Call {
  return { identity, signal, startedAt: performance.now(), trace: new Trace() }
}
