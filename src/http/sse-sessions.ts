import { randomBytes } from 'node:crypto'
import type { OutgoingHttpHeaders } from 'node:http'
import type { FastifyReply } from 'fastify'
import type { Relay } from '../clients/redis/relay.js'
import { digestOf } from '../keys/key.js'
import type { KeyRing, KnownKey } from '../keys/key-ring.js'
import type { Switchboard } from '../mcp/switchboard.js'
import { replyClosed } from './connection.js'
import { Refusal } from './refusal.js'
import { SseSession } from './sse-session.js'

export const MAX_STREAMS_PER_KEY = 64
export const MAX_STREAMS = 2048
export const MAX_UNREAD_BYTES_PER_KEY = 16 * 1024 * 1024

const STREAM_HEADERS = {
  'content-type': 'text/event-stream',
  'cache-control': 'no-cache, no-transform',
  // nginx holds events back without this.
  'x-accel-buffering': 'no',
}

/** The open HTTP+SSE streams. A session id is as good as a key, so only its digest is kept. */
export class SseSessions {
  readonly #byDigest = new Map<string, SseSession>()
  readonly #switchboard: Switchboard
  readonly #relay: Relay | undefined
  readonly #postPath: string

  constructor(switchboard: Switchboard, publicUrl: string | undefined, relay: Relay | undefined) {
    this.#relay = relay
    this.#switchboard = switchboard
    this.#postPath = `${publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, '') : ''}/mcp/sse`
  }

  get size(): number {
    return this.#byDigest.size
  }

  /** Here or on another replica. */
  async exists(id: string): Promise<boolean> {
    return this.find(id) !== undefined || ((await this.#relay?.isHeard(id)) ?? false)
  }

  find(id: string): SseSession | undefined {
    return this.#byDigest.get(digestOf(id).toString('hex'))
  }

  /** Turns the reply into a stream, and tells the client where to post. `accept` takes posts from other replicas. */
  async open(
    reply: FastifyReply,
    key: KnownKey | undefined,
    accept: (session: SseSession, post: unknown) => Promise<unknown>,
  ): Promise<void> {
    if (this.#heldBy(key).length >= MAX_STREAMS_PER_KEY) {
      throw new Refusal(429, `A key may hold ${MAX_STREAMS_PER_KEY} streams open. Close one first.`, {
        retryAfterMs: 5000,
      })
    }
    if (this.#byDigest.size >= MAX_STREAMS) throw new Refusal(503, 'Too many streams are open.', { retryAfterMs: 5000 })

    const stream = reply.hijack().raw
    const closed = replyClosed(reply)
    const id = randomBytes(32).toString('hex')
    const digest = digestOf(id).toString('hex')
    const session = new SseSession(stream, closed, key, this.#switchboard)
    this.#byDigest.set(digest, session)
    void closed.then(() => this.#byDigest.delete(digest))
    stream.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), ...STREAM_HEADERS })
    const listening = this.#relay?.listen(id, (post) => accept(session, post))
    void closed.then(() => listening).then((stopListening) => stopListening?.())
    await listening
    session.send('endpoint', `${this.#postPath}?sessionId=${id}`)
  }

  /** Replies wait in memory until they are read, so a client that asks faster than it reads has to pause. */
  refuseIfBehind({ key }: SseSession): void {
    if (this.#heldBy(key).reduce((sum, session) => sum + session.unreadBytes, 0) <= MAX_UNREAD_BYTES_PER_KEY) return
    throw new Refusal(429, "Too many replies on this key's streams are still unread.", { retryAfterMs: 1000 })
  }

  /** Cuts the streams of keys that are no longer valid, with whatever they were still waiting for. */
  dropLapsed(keys: KeyRing): void {
    for (const session of this.#byDigest.values()) if (session.key && !keys.current(session.key)) session.drop()
  }

  async finishAll(): Promise<void> {
    await Promise.all([...this.#byDigest.values()].map((session) => session.finish()))
  }

  #heldBy(key: KnownKey | undefined): SseSession[] {
    return [...this.#byDigest.values()].filter((session) => session.key?.name === key?.name)
  }
}
