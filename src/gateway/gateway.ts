import type { ToolContext } from '../access/context.js'
import type { AuditEntry } from '../audit/entry.js'
import type { AuditLog } from '../audit/log.js'
import { abortLeftovers, withDeadline } from '../core/abort.js'
import { type Call, Trace } from '../core/call.js'
import { ExternalServiceError, GatewayError, ValidationError } from '../core/errors.js'
import type { Logger } from '../core/logger.js'
import type { Metrics } from '../core/metrics.js'
import type { Toolset } from '../core/product.js'
import type { Scope } from '../core/scope.js'
import { clip } from '../core/text.js'
import type { Guards, Policy } from '../policy/guards.js'
import type { Arguments } from '../tools/define-tool.js'
import type { PublishedTool } from '../tools/publish.js'
import { remarkOnIgnored, resolveAliases } from './aliases.js'
import { coerceArguments, isRecord } from './arguments.js'
import { CallRecord } from './call-record.js'
import { type Caller, callerId } from './caller.js'
import type { Catalogue, CatalogueEntry } from './catalogue.js'
import { PageWatch } from './pager/page-watch.js'
import type { ToolResult } from './run-tool.js'
import { runTool } from './run-tool.js'

export interface GatewayDeps {
  readonly catalogue: Catalogue
  /** What a tool can reach under one call's policy. */
  readonly contextFor: (policy: Policy) => ToolContext
  readonly guards: Guards
  readonly audit: AuditLog
  readonly logger: Logger
  readonly metrics: Metrics
  readonly resultMaxChars: number
  readonly fallbackEncodings?: readonly string[]
}

/** A call as it arrived, not yet checked in any way. */
export interface ToolRequest {
  readonly name?: unknown
  readonly arguments?: unknown
  /** Set by a transport that could not read the request at all. */
  readonly unreadable?: string
  readonly onProgress?: Call['onProgress']
}

export interface Answer {
  readonly result: ToolResult
  /** Set if the request never reached a tool. Each transport reports that in its own way. */
  readonly refusal?: { readonly kind: 'malformed' | 'unknown_tool'; readonly message: string }
}

/** Leaves a second of the 45 s within which every call is promised an answer. */
const CALL_DEADLINE_MS = 44_000
const REST_MAX_CHARS = 2_000_000
const MAX_ERROR_CHARS = 900

const AUDIT_FAILED =
  'The call was refused, because the audit log cannot be written. The operator needs to look at its disk.'

/** The pipeline that every call goes through, whatever its transport. */
export class Gateway {
  readonly #deps: GatewayDeps
  readonly #pages = new PageWatch()
  readonly #running = new Set<Promise<Answer>>()

  constructor(deps: GatewayDeps) {
    this.#deps = deps
  }

  get runningCalls(): number {
    return this.#running.size
  }

  listTools(scope: Scope = {}): PublishedTool[] {
    return this.#deps.catalogue.list(scope)
  }

  /** The prompts or resources that belong to the caller's toolsets. */
  offered<T extends { readonly toolset: Toolset }>(items: readonly T[], scope: Scope): T[] {
    return items.filter(({ toolset }) => this.#deps.catalogue.offers(toolset, scope))
  }

  /** Never rejects: a failure is an answer too. */
  call(request: ToolRequest, caller: Caller, signal: AbortSignal): Promise<Answer> {
    const answer = this.#answer(request, caller, signal).finally(() => this.#running.delete(answer))
    this.#running.add(answer)
    return answer
  }

  /** Audits a request that may have been a call, but that its transport could not parse. */
  async recordUnreadable(problem: string, caller: Caller): Promise<void> {
    await this.call({ unreadable: problem }, caller, AbortSignal.abort())
  }

  /** Resolves once every call begun so far has its outcome in the log. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#running)
  }

  async #answer(request: ToolRequest, caller: Caller, cancelled: AbortSignal): Promise<Answer> {
    const { catalogue, guards, audit, metrics, fallbackEncodings } = this.#deps
    const name = typeof request.name === 'string' ? request.name : null
    const named = name === null ? undefined : catalogue.find(name)
    const schema = named?.published.inputSchema
    const given = schema && isRecord(request.arguments) ? resolveAliases(request.arguments, schema) : undefined
    const args = schema ? coerceArguments(given?.args, schema) : {}
    const record = new CallRecord(name, args, caller, guards.redactor)
    const trace = new Trace()
    if (!(await audit.append(record.pending))) return failed(AUDIT_FAILED)

    let entry: CatalogueEntry | undefined
    let answer: Answer
    let outcome: AuditEntry
    try {
      const chosen = catalogue.require(requireToolName(request), caller.scope)
      entry = chosen
      if (given?.ignored.length)
        trace.remarks.add(remarkOnIgnored(given.ignored, chosen.published.inputSchema, guards.redactor))
      const startedAt = performance.now()
      const call = {
        identity: caller.identity,
        startedAt,
        trace,
        fallbackEncodings,
        prefersBranch: given?.prefersBranch,
        onProgress: request.onProgress,
      }
      const run = (signal: AbortSignal): Promise<ToolResult> => this.#run(chosen, args, caller, { ...call, signal })
      const work = new AbortController()
      const result = withDeadline(cancelled, CALL_DEADLINE_MS, deadlineError, run, work)
      answer = { result: await result.finally(() => abortLeftovers(work)) }
      outcome = record.success(trace)
    } catch (thrown) {
      const error = this.#toGatewayError(thrown, cancelled, record.correlationId)
      const explained = [error.message, ...trace.remarks].join(' ')
      const message = clip(guards.redactor.redact(explained).text, MAX_ERROR_CHARS)
      const refusal = { kind: error.kind === 'validation' ? 'malformed' : 'unknown_tool', message } as const
      answer = { ...failed(message), refusal: entry ? undefined : refusal }
      outcome = record.failure(trace, error)
      if (outcome.event === 'access_denied') metrics.countRefusal(error.denial ?? 'refused_upstream')
    }
    const { result = '', duration_ms = 0, masked_secrets = 0 } = outcome
    metrics.countCall(named?.tool.name ?? 'unknown', result, duration_ms / 1000, masked_secrets)
    return (await audit.append(outcome)) ? answer : failed(AUDIT_FAILED)
  }

  async #run(entry: CatalogueEntry, args: Arguments, caller: Caller, call: Call): Promise<ToolResult> {
    const { catalogue, guards, contextFor, resultMaxChars } = this.#deps
    const policy = guards.policyFor(call, caller.scope, catalogue.toolsets)
    const forProgram = caller.transport === 'rest'
    return runTool(entry, args, {
      catalogue,
      policy,
      context: contextFor(policy),
      budget: forProgram ? Math.max(REST_MAX_CHARS, resultMaxChars) : resultMaxChars,
      supportsImages: !forProgram,
      continues: (listing, page, digests) => this.#pages.continues(`${callerId(caller)} ${listing}`, page, digests),
    })
  }

  #toGatewayError(thrown: unknown, cancelled: AbortSignal, correlationId: string): GatewayError {
    if (thrown instanceof GatewayError) return thrown
    if (cancelled.aborted) return new ExternalServiceError('The call was cancelled.')
    this.#deps.logger.error({ err: thrown, correlation_id: correlationId }, 'A tool failed unexpectedly')
    return new ExternalServiceError(`The gateway failed unexpectedly. Its log has the details under ${correlationId}.`)
  }
}

function requireToolName({ name, arguments: args, unreadable }: ToolRequest): string {
  if (unreadable) throw new ValidationError(unreadable)
  if (typeof name !== 'string' || name === '') throw new ValidationError("name must be a tool's name.")
  if (!isRecord(args ?? {})) throw new ValidationError('arguments must be a JSON object.')
  return name
}

function deadlineError(): Error {
  return new ExternalServiceError('The call ran out of its 45 s. Try again, or ask for less at once.')
}

function failed(message: string): Answer {
  return { result: { content: [{ type: 'text', text: `Error: ${message}` }], isError: true } }
}
