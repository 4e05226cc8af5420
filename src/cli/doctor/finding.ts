/** A `problem` stops the gateway or one of its tools. A `warning` does not, but is worth a look. */
export interface Finding {
  readonly level: 'ok' | 'warning' | 'problem'
  /** Unless the level is `ok`, this ends with what to do. */
  readonly text: string
  /** Shown instead of the check's name, by a check that covers several subjects. */
  readonly subject?: string
}

export const ok = (text: string): Finding => ({ level: 'ok', text })
export const warning = (text: string): Finding => ({ level: 'warning', text })
export const problem = (text: string): Finding => ({ level: 'problem', text })
