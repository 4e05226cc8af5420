import { createHash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { untilAborted, withDeadline } from '../core/abort.js'
import { ExternalServiceError } from '../core/errors.js'
import { Semaphore } from '../core/pacing.js'
import { detach } from '../core/text.js'
import { WorkerClient } from '../core/worker.js'
import type { Definition } from './definition.js'
import type { Language } from './languages.js'
import type { Parsed, SourceParser } from './parser.js'

export class UnparsableError extends ExternalServiceError {}

export const MASKED_PART = '[REDACTED]'
/** For one file. Ordinary source takes half a second for a megabyte. */
const DEADLINE_MS = 8000
const MAX_CACHED_BYTES = 24 * 1024 * 1024

/** Parses files on one worker thread, and keeps the results. */
export class Outlines {
  readonly #worker = new WorkerClient<SourceParser>('symbols/parser-worker.js')
  readonly #turns = new Semaphore(1)
  /** By the text's hash and not the blob's id, since a blob is redacted differently under different names. */
  readonly #cache = new LRUCache<string, Parsed | UnparsableError>({
    maxSize: MAX_CACHED_BYTES,
    sizeCalculation: (parsed) =>
      500 + (parsed instanceof Error ? 0 : parsed.definitions.length * 350 + parsed.inCode.length * 8),
  })

  /** `searchable` has NULs in place of its secrets. `offsets` are the places to tell from comments and strings. */
  async parse(
    language: Language,
    searchable: string,
    signal: AbortSignal,
    offsets: readonly number[] = [],
  ): Promise<Parsed> {
    const key = createHash('sha256')
      .update(`${language.grammar} ${offsets.join()} `)
      .update(searchable)
      .digest('base64')
    const run = async (): Promise<Parsed | UnparsableError> => {
      // Digits are valid nearly anywhere, and are no name.
      const found = await this.#run(language, searchable.replaceAll('\0', '0'), offsets)
      if (found instanceof Error || !searchable.includes('\0')) return found
      return { ...found, definitions: found.definitions.map((each) => withMaskedName(each, searchable)) }
    }
    const parsed = this.#cache.get(key) ?? (await untilAborted(this.#turns.run(signal, run), signal))
    this.#cache.set(key, parsed)
    if (parsed instanceof Error) throw parsed
    return parsed
  }

  close(): Promise<void> {
    return this.#worker.stop()
  }

  /** A caller who leaves does not stop it, since a new thread would cost the others more. */
  async #run({ name }: Language, text: string, offsets: readonly number[]): Promise<Parsed | UnparsableError> {
    const late = (): Error => new UnparsableError(`Parsing it takes over ${DEADLINE_MS / 1000} s.`)
    try {
      return await withDeadline(new AbortController().signal, DEADLINE_MS, late, (signal) =>
        this.#worker.ask(signal, 'parse', name, text, offsets),
      )
    } catch (error) {
      await this.#worker.stop()
      if (error instanceof UnparsableError) return error
      if (error instanceof ExternalServiceError) throw error
      return new UnparsableError('The parser fails on it.')
    }
  }
}

/** The parser saw digits where a part of the name is masked, and so has found a name that does not exist. */
function withMaskedName(definition: Definition, searchable: string): Definition {
  const { name, nameAt, owners } = definition
  let start = nameAt
  while (start > nameAt - 200 && /[\w\0]/.test(searchable[start - 1] ?? '')) start -= 1
  const written = searchable.slice(start, nameAt + name.length)
  return {
    ...definition,
    name: written.includes('\0') ? detach(written.replace(/\0+/g, MASKED_PART)) : name,
    owners: owners.map((owner) => owner.replace(/0{12,}/g, MASKED_PART)),
  }
}
