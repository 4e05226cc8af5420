import { splitLines } from '../core/line-diff.js'
import type { Mark } from '../core/redacted-text.js'
import type { Policy } from '../policy/guards.js'
import type { FileLocation } from '../sources/tree.js'

/**
 * Text from a file that has been redacted in the context of the whole file, and recorded in the audit entry. The pipeline
 * sends it as it is. Making one takes the call's policy, which no tool has.
 */
class GuardedText {
  readonly #text: string
  readonly #policy: Policy

  constructor(text: string, policy: Policy) {
    this.#text = text
    this.#policy = policy
  }

  toString(): string {
    return this.#text
  }

  /** Each without its line ending. */
  lines(): GuardedText[] {
    return splitLines(this.#text).map((line) => new GuardedText(line.replace(/\r?\n$/, ''), this.#policy))
  }

  /** Puts a tool's own text, such as a line number, before each line. */
  withPrefix(prefix: string): GuardedText {
    const { text } = this.#policy.redactor.redact(prefix)
    return new GuardedText(text + this.#text.split('\n').join(`\n${text}`), this.#policy)
  }
}

export type { GuardedText }

export function isGuardedText(value: unknown): value is GuardedText {
  return value instanceof GuardedText
}

/** The one place where the audit entry learns that a file's content goes out. `marks` are those within `text`. */
export function recordSent(
  policy: Policy,
  { repository, path }: FileLocation,
  text: string,
  marks: readonly Mark[],
): GuardedText {
  policy.call.trace.recordServed(repository, path)
  policy.call.trace.recordMarks(marks)
  return new GuardedText(text, policy)
}
