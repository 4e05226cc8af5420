import { NotFoundError } from './errors.js'

export const RUN_STATES = ['success', 'failure', 'cancelled', 'skipped', 'in_progress', 'queued', 'waiting'] as const
export type RunState = (typeof RUN_STATES)[number]

/** Thrown at the end of a list of runs that may be incomplete. Its message says which runs are missing. */
export class IncompleteListError extends NotFoundError {}

export function hasEnded({ state }: { readonly state: string }): boolean {
  return !['in_progress', 'queued', 'waiting'].includes(state)
}
