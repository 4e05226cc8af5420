import { createHash } from 'node:crypto'
import type { Redis } from 'ioredis'
import { describeCause, errorCode } from '../../core/errors.js'
import type { Logger } from '../../core/logger.js'

/** Every request waits for Redis, so a slow Redis is treated as unavailable. */
const COMMAND_TIMEOUT_MS = 1000
const CONNECT_TIMEOUT_MS = 2000
const RECONNECT_MS = 500

/** Names in Redis are digests, so that it holds no address, key name or session id. */
export function redisName(kind: string, subject: string): string {
  return `aegis:${kind}:${createHash('sha256').update(subject).digest('hex')}`
}

/** The two connections to Redis. An outage is never an error: callers fall back to the state of their own replica. */
export class RedisLink {
  readonly commands: Redis
  /** A separate connection, because one that has subscribed cannot run other commands. */
  readonly subscriber: Redis
  readonly #logger: Logger
  #outageReason: string | undefined
  #closed = false

  /** Resolves after the first attempt, even a failed one. ioredis is imported here so that only its users load it. */
  static async connect(url: string, logger: Logger): Promise<RedisLink> {
    const { Redis } = await import('ioredis')
    const options = {
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      autoResubscribe: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_TIMEOUT_MS,
      connectTimeout: CONNECT_TIMEOUT_MS,
      disconnectTimeout: 100,
      keepAlive: 10_000,
      retryStrategy: (): number => RECONNECT_MS,
    }
    const link = new RedisLink(new Redis(url, options), new Redis(url, options), logger)
    await Promise.allSettled([link.commands.connect(), link.subscriber.connect()])
    return link
  }

  private constructor(commands: Redis, subscriber: Redis, logger: Logger) {
    this.commands = commands
    this.subscriber = subscriber
    this.#logger = logger
    subscriber.on('error', () => {})
    commands.on('error', (error) => this.#markUnavailable(error)).on('close', () => this.#markUnavailable())
  }

  /** Why Redis cannot be used now, if it cannot. */
  get whyUnavailable(): string | undefined {
    return this.#outageReason
  }

  /** Runs a command. Returns `undefined` if it fails, or Redis is unavailable. */
  async attempt<T>(command: (redis: Redis) => Promise<T>): Promise<T | undefined> {
    if (this.commands.status !== 'ready') return undefined
    try {
      const result = await command(this.commands)
      if (this.#outageReason !== undefined) this.#logger.info('Redis is available again')
      this.#outageReason = undefined
      return result
    } catch (error) {
      this.#markUnavailable(error)
      // Reconnecting makes later commands fail at once, instead of each waiting for the timeout.
      if (/timed out/.test(String(error)))
        for (const connection of [this.commands, this.subscriber]) connection.disconnect(true)
      return undefined
    }
  }

  close(): void {
    this.#closed = true
    this.commands.disconnect()
    this.subscriber.disconnect()
  }

  #markUnavailable(error?: unknown): void {
    if (this.#outageReason !== undefined || this.#closed) return
    // Only the error's code is kept, because its message may quote the command, including the password.
    const replyCode = /^ReplyError: ([A-Z]+)/.exec(String(error))?.[1]
    const cause = errorCode(error) ? describeCause(error) : 'it does not answer'
    this.#outageReason = replyCode ? `it answers ${replyCode}` : cause
    this.#logger.warn(`Redis is unavailable (${this.#outageReason}). This replica carries on with its own counters`)
  }
}
