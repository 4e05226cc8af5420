// What tools see of a forge's CI.
import type { RunState } from '../core/ci-runs.js'

/** Reads runs and jobs from one kind of server. */
export interface RunReader {
  /** Newest first. It may ignore any part of the query, and ends with `IncompleteListError` if there may be more. */
  runs(query: RunQuery): AsyncIterable<Run>
  /** Returns the run's latest attempt. */
  run(id: number): Promise<Run | undefined>
  /** `undefined` if the run has no such attempt, or the server does not keep it. */
  attempt?(run: Run, attempt: number): Promise<Run | undefined>
  jobs(run: Run): Promise<JobList>
  /** Finds a job of any attempt. Also `undefined` on a server that has no route for it. */
  job(id: number): Promise<Job | undefined>
  /** Tells the caller what this server leaves out of its runs, if anything. */
  limitation?(): Promise<string | undefined>
}

export type RefKind = 'branch' | 'tag' | 'pull'

export interface RunQuery {
  /** The name as in `Run.ref`. */
  readonly ref?: { readonly kind: RefKind; readonly name: string }
  /** An id, or its start. */
  readonly commit?: string
  /** The name of its file. */
  readonly workflow?: string
  readonly state?: RunState
}

export interface Run {
  /** The same as `number` on a server that does not tell ids. */
  readonly id: number
  /** The number that the web pages show. */
  readonly number: number
  readonly title: string
  readonly workflow: string
  readonly event: string
  /** A branch, a tag, or `#N` for a pull request. */
  readonly ref: string
  /** Set only if the server reports it. */
  readonly refKind?: RefKind
  /** Counts from 1. Set only if the server keeps every attempt. */
  readonly attempt?: number
  readonly commit: string
  readonly state: string
  readonly startedAt: number | undefined
  readonly url: string
}

export interface Step {
  readonly name: string
  readonly state: string
}

export interface Job extends Step {
  /** `undefined` on a server that does not tell ids. */
  readonly id: number | undefined
  readonly steps: readonly Step[]
  /** Counts from 1. Set only if the server reports it. */
  readonly attempt?: number
  readonly url?: string
}

export interface JobList {
  /** In order of id. */
  readonly jobs: readonly Job[]
  /** Sentences that say what the list lacks. */
  readonly warnings: readonly string[]
}
