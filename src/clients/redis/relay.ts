import { createCipheriv, createDecipheriv, createHash, randomBytes, randomUUID } from 'node:crypto'
import { type RedisLink, redisName } from './link.js'

type Handler = (payload: unknown) => Promise<unknown>

export const TIMED_OUT = Symbol('timed out')

const CIPHER = 'aes-256-gcm'
const [NONCE_BYTES, TAG_BYTES] = [12, 16]
const RESPONSE_TIMEOUT_MS = 5000

/**
 * Request and response between replicas over Redis pub/sub, addressed by a secret. The channel and the encryption key
 * both derive from the secret, so access to Redis is not enough to read or forge a message.
 */
export class Relay {
  readonly #link: RedisLink
  readonly #inbox = redisName('replica', randomUUID())
  readonly #listeners = new Map<string, { readonly key: Buffer; readonly handler: Handler }>()
  readonly #waiting = new Map<string, (encrypted: Buffer) => void>()

  constructor(link: RedisLink) {
    this.#link = link
  }

  start(): void {
    this.#link.subscriber
      .on('ready', () => void this.#subscribe(this.#inbox, ...this.#listeners.keys()))
      .on('messageBuffer', (channel: Buffer, message: Buffer) => void this.#receive(channel.toString(), message))
    void this.#subscribe(this.#inbox)
  }

  /** Returns the function that stops listening. */
  async listen(secret: string, handler: Handler): Promise<() => void> {
    const channel = redisName('session', secret)
    this.#listeners.set(channel, { key: keyOf(secret), handler })
    await this.#subscribe(channel)
    return () => {
      this.#listeners.delete(channel)
      this.#link.subscriber.unsubscribe(channel).catch(() => {})
    }
  }

  async hasListener(secret: string): Promise<boolean> {
    const counts = await this.#link.attempt((redis) => redis.pubsub('NUMSUB', redisName('session', secret)))
    return Number(counts?.[1]) > 0
  }

  /** Returns `undefined` if no replica listens, and `TIMED_OUT` if the listener is too slow. */
  async request(secret: string, payload: unknown): Promise<unknown> {
    const [key, id] = [keyOf(secret), randomUUID()]
    let timer: NodeJS.Timeout | undefined
    const response = new Promise<Buffer | undefined>((resolve) => {
      this.#waiting.set(id, resolve)
      timer = setTimeout(resolve, RESPONSE_TIMEOUT_MS, undefined)
    })
    try {
      const receivers = await this.#link.attempt((redis) =>
        redis.publish(redisName('session', secret), encrypt(key, [this.#inbox, id, payload])),
      )
      if (!receivers) return undefined
      const encrypted = await response
      return encrypted ? decrypt(key, encrypted) : TIMED_OUT
    } finally {
      clearTimeout(timer)
      this.#waiting.delete(id)
    }
  }

  async #subscribe(...channels: string[]): Promise<void> {
    await this.#link.subscriber.subscribe(...channels).catch(() => {})
  }

  async #receive(channel: string, message: Buffer): Promise<void> {
    const space = message.indexOf(' ')
    if (channel === this.#inbox)
      return this.#waiting.get(message.toString('latin1', 0, space))?.(message.subarray(space + 1))
    const listener = this.#listeners.get(channel)
    const request =
      listener && (decrypt(listener.key, message) as [inbox: string, id: string, payload: unknown] | undefined)
    if (!listener || !request) return
    const [inbox, id, payload] = request
    const response = Buffer.concat([Buffer.from(`${id} `), encrypt(listener.key, await listener.handler(payload))])
    await this.#link.attempt((redis) => redis.publish(inbox, response))
  }
}

function keyOf(secret: string): Buffer {
  return createHash('sha256').update(`relay key ${secret}`).digest()
}

function encrypt(key: Buffer, value: unknown): Buffer {
  const nonce = randomBytes(NONCE_BYTES)
  const cipher = createCipheriv(CIPHER, key, nonce)
  const body = Buffer.concat([cipher.update(JSON.stringify(value)), cipher.final()])
  return Buffer.concat([nonce, cipher.getAuthTag(), body])
}

function decrypt(key: Buffer, encrypted: Buffer): unknown {
  try {
    const decipher = createDecipheriv(CIPHER, key, encrypted.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES })
    decipher.setAuthTag(encrypted.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES))
    return JSON.parse(
      Buffer.concat([decipher.update(encrypted.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]).toString(),
    )
  } catch {
    return undefined
  }
}
