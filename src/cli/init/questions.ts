import { createInterface, type Interface } from 'node:readline'
import { Writable } from 'node:stream'
import { GatewayError, ValidationError } from '../../core/errors.js'

export interface Question<T extends string> {
  readonly text: string
  /** The flag that stands in for it, and that flag's value. */
  readonly flag: string
  readonly given: string | undefined
  /** What an empty answer means. Without it, an answer is needed. */
  readonly fallback?: string
  /** Said before asking, and not if a flag answers. */
  readonly introduction?: string
  readonly isSecret?: boolean
  /** Returns the value to keep, or throws a `GatewayError` that says what is wrong. */
  readonly check: (answer: string) => T | Promise<T>
}

/** Asks on a terminal until an answer is good. Without one, flags and fallbacks have to do. */
export class Questions {
  readonly #terminal: Interface | undefined
  readonly #lines: AsyncIterator<string> | undefined
  #isMuted = false

  constructor() {
    if (!process.stdin.isTTY) return
    const output = new Writable({
      // It must not wait for the write, or a prompt would still be queued when its secret answer mutes the output.
      write: (chunk, _encoding, done): void => {
        if (!this.#isMuted) process.stdout.write(chunk)
        done()
      },
    })
    this.#terminal = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 })
    this.#lines = this.#terminal[Symbol.asyncIterator]()
  }

  async ask<T extends string>(question: Question<T>): Promise<T> {
    const { flag, given, fallback, introduction, check } = question
    const unasked = given ?? (this.#terminal ? undefined : fallback)
    if (unasked === undefined && introduction) console.log(`\n${introduction}\n`)
    if (unasked === undefined && !this.#terminal)
      throw new ValidationError(`Give ${flag}, or run this on a terminal. Nothing was changed.`)
    for (;;) {
      const answer = unasked ?? (await this.#read(question))
      if (answer === undefined) continue
      try {
        return await check(answer.trim())
      } catch (error) {
        if (!(error instanceof GatewayError)) throw error
        const problem = error.message.replace(/^[a-z]/, 'It $&').replace(/\.?$/, '.')
        if (unasked !== undefined) throw new ValidationError(`${flag}: ${problem} Nothing was changed.`)
        console.log(`  ${problem}`)
      }
    }
  }

  close(): void {
    this.#terminal?.close()
  }

  async #read({ text, fallback, isSecret = false }: Question<string>): Promise<string | undefined> {
    const shown = fallback && (isSecret ? 'keep the present one' : fallback)
    this.#terminal?.setPrompt(`${text}${shown ? ` [${shown}]` : ''}: `)
    this.#terminal?.prompt()
    this.#isMuted = isSecret
    const line = await this.#lines?.next()
    this.#isMuted = false
    if (isSecret) console.log()
    if (!line || line.done) throw new ValidationError('Stopped. Nothing was changed.')
    return line.value.trim() || fallback
  }
}
