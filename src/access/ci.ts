import { setImmediate as yieldToEventLoop } from 'node:timers/promises'
import { withDeadline } from '../core/abort.js'
import { ExternalServiceError } from '../core/errors.js'
import { LogDecoder } from '../core/log-decoder.js'
import { logLines } from '../core/log-lines.js'
import type { RedactedText } from '../core/redacted-text.js'
import type { Policy } from '../policy/guards.js'
import { LogRedactor } from '../redaction/log-redactor.js'
import type { RunReader } from '../sources/forge-actions.js'
import { ApiActions } from '../sources/gitea/api-actions.js'
import type { RepositoryApi } from '../sources/gitea/repository-api.js'

export interface LogLine extends RedactedText {
  readonly line: number
}

/** Sees a log's redacted lines in order, and keeps a bounded number of them. */
export interface LinePicker {
  /** Returns false once it needs no more lines. The rest of the log is then only counted. */
  see(line: LogLine): boolean
  picked(): LogLine[]
}

export interface LogExcerpt {
  readonly lines: readonly LogLine[]
  /** How many lines were read. */
  readonly total: number
  /** False if time ran out before the log did. */
  readonly isComplete: boolean
  /** The code page that was guessed for lines that are not UTF-8, if there were any. */
  readonly guessedEncoding: string | undefined
}

export interface GuardedActions extends Required<RunReader>, Pick<ApiActions, 'runNumbered'> {
  readLog(jobId: number, picker: LinePicker): Promise<LogExcerpt>
}

/** Leaves 7 s of the call's deadline for sending what was read by then. */
export const LOG_READING_MS = 38_000

export function guardActions(api: RepositoryApi, policy: Policy): GuardedActions {
  const actions = new ApiActions(api)
  return {
    runs: (query) => actions.runs(query),
    runNumbered: (number) => actions.runNumbered(number),
    run: async (id) => (await actions.reader()).run(id),
    attempt: async (run, attempt) => (await actions.reader()).attempt?.(run, attempt),
    jobs: async (run) => (await actions.reader()).jobs(run),
    job: async (id) => (await actions.reader()).job(id),
    limitation: async () => (await actions.reader()).limitation?.(),
    readLog: (jobId, picker) => readLog((signal) => actions.log(jobId, signal), picker, policy),
  }
}

async function readLog(
  open: (signal: AbortSignal) => Promise<AsyncIterable<Buffer>>,
  picker: LinePicker,
  { call, redactor }: Policy,
): Promise<LogExcerpt> {
  const logRedactor = new LogRedactor(redactor)
  let [total, shown, wantsMore] = [0, 0, true]
  const show = (lines: readonly RedactedText[]): void => {
    for (const { text, marks } of lines) wantsMore &&= picker.see({ text, marks, line: ++shown })
  }
  const decoder = new LogDecoder(call.fallbackEncodings)
  const read = async (signal: AbortSignal): Promise<boolean> => {
    for await (const lines of logLines(decoder.toUtf8(await open(signal)))) {
      signal.throwIfAborted()
      total += lines.length
      if (wantsMore) show(logRedactor.add(lines))
      await yieldToEventLoop()
    }
    signal.throwIfAborted()
    if (wantsMore) show(logRedactor.end())
    return true
  }
  const late = new ExternalServiceError('The log was not read in time.')
  const leftMs = call.startedAt + LOG_READING_MS - performance.now()
  const isComplete = await withDeadline(call.signal, Math.max(leftMs, 0), () => late, read).catch((error) =>
    error === late ? false : Promise.reject(error),
  )
  const lines = picker.picked()
  call.trace.recordMarks(lines.flatMap(({ marks }) => marks))
  return {
    lines,
    total: isComplete || !wantsMore ? total : shown,
    isComplete,
    guessedEncoding: decoder.guessedEncoding,
  }
}
