import { randomBytes } from 'node:crypto'
import type { OutgoingHttpHeaders } from 'node:http'
import type { FastifyReply } from 'fastify'
import type { Relay } from '../../clients/redis/relay.js'
import { digestOf } from '../../keys/key.js'
import type { KeyRing, KnownKey } from '../../keys/key-ring.js'
import type { RequestMultiplexer } from '../../mcp/request-multiplexer.js'
import { replyClosed } from '../connection.js'
import { HttpError } from '../errors.js'
import { SseSession } from './session.js'

const MAX_STREAMS_PER_KEY = 64
const MAX_STREAMS = 2048
const MAX_UNREAD_BYTES_PER_KEY = 16 * 1024 * 1024

const STREAM_HEADERS = {
  'content-type': 'text/event-stream',
  'cache-control': 'no-cache, no-transform',
  // Without this, nginx buffers the events.
  'x-accel-buffering': 'no',
}

export function noSuchSession(): HttpError {
  return new HttpError(404, 'No such session. Open a new stream.')
}

/** The open HTTP+SSE streams. A session id grants the same access as a key, so only its digest is kept. */
export class SseSessions {
  readonly #byDigest = new Map<string, SseSession>()
  readonly #multiplexer: RequestMultiplexer
  readonly #relay: Relay | undefined
  readonly #postPath: string

  constructor(multiplexer: RequestMultiplexer, publicUrl: string | undefined, relay: Relay | undefined) {
    this.#relay = relay
    this.#multiplexer = multiplexer
    this.#postPath = `${publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, '') : ''}/mcp/sse`
  }

  get size(): number {
    return this.#byDigest.size
  }

  /** Whether the stream is open on this replica or another. */
  async exists(id: string): Promise<boolean> {
    return this.find(id) !== undefined || ((await this.#relay?.hasListener(id)) ?? false)
  }

  find(id: string): SseSession | undefined {
    return this.#byDigest.get(digestOf(id).toString('hex'))
  }

  /** Turns the reply into a stream, and tells the client where to post. `onRelayed` gets posts from other replicas. */
  async open(
    reply: FastifyReply,
    key: KnownKey | undefined,
    onRelayed: (session: SseSession, post: unknown) => Promise<unknown>,
  ): Promise<void> {
    const retry = { retryAfterMs: 5000 }
    if (this.#openedWith(key).length >= MAX_STREAMS_PER_KEY)
      throw new HttpError(429, `A key may hold ${MAX_STREAMS_PER_KEY} streams open. Close one first.`, retry)
    if (this.#byDigest.size >= MAX_STREAMS) throw new HttpError(503, 'Too many streams are open.', retry)

    const stream = reply.hijack().raw
    const closed = replyClosed(reply)
    const id = randomBytes(32).toString('hex')
    const digest = digestOf(id).toString('hex')
    const session = new SseSession(stream, key, this.#multiplexer)
    this.#byDigest.set(digest, session)
    void session.keepAliveUntil(closed).then(() => this.#byDigest.delete(digest))
    stream.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), ...STREAM_HEADERS })
    const listening = this.#relay?.listen(id, (post) => onRelayed(session, post))
    void closed.then(() => listening).then((stopListening) => stopListening?.())
    await listening
    session.send('endpoint', `${this.#postPath}?sessionId=${id}`)
  }

  /** Replies wait in memory until they are read, so a client that posts faster than it reads gets 429. */
  checkBackpressure({ key }: SseSession): void {
    if (this.#openedWith(key).reduce((sum, session) => sum + session.unreadBytes, 0) <= MAX_UNREAD_BYTES_PER_KEY) return
    throw new HttpError(429, "Too many replies on this key's streams are still unread.", { retryAfterMs: 1000 })
  }

  /** Disconnects the streams of revoked, expired and deleted keys, which cancels their running calls. */
  dropForInvalidKeys(keys: KeyRing): void {
    for (const session of this.#byDigest.values()) if (session.key && !keys.current(session.key)) session.drop()
  }

  async finishAll(): Promise<void> {
    await Promise.all([...this.#byDigest.values()].map((session) => session.finish()))
  }

  #openedWith(key: KnownKey | undefined): SseSession[] {
    return [...this.#byDigest.values()].filter((session) => session.key?.name === key?.name)
  }
}
