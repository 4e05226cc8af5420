import type { Redis } from 'ioredis'
import type { RedisLink } from '../../clients/redis/link.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { StoreBackend } from './backend.js'

const PREFIX = 'aegis:sign-ins:'
/** An empty text stands for no value. */
const SWAP = `
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1`

export class RedisBackend implements StoreBackend {
  readonly label = 'Redis'
  readonly #link: RedisLink

  constructor(link: RedisLink) {
    this.#link = link
  }

  async get(name: string): Promise<string | undefined> {
    return (await this.#run((redis) => redis.get(PREFIX + name))) ?? undefined
  }

  async swap(name: string, expected: string | undefined, next: string | undefined, ttlMs: number): Promise<boolean> {
    const ttl = Math.max(1, Math.ceil(ttlMs))
    return (await this.#run((redis) => redis.eval(SWAP, 1, PREFIX + name, expected ?? '', next ?? '', ttl))) === 1
  }

  async names(prefix: string): Promise<string[]> {
    const names = new Set<string>()
    let cursor = '0'
    do {
      const [next, found] = await this.#run((redis) =>
        redis.scan(cursor, 'MATCH', `${PREFIX}${prefix}*`, 'COUNT', 1000),
      )
      for (const name of found) names.add(name.slice(PREFIX.length))
      cursor = next
    } while (cursor !== '0')
    return [...names]
  }

  /** The link has other users, and its owner closes it. */
  close(): void {}

  async #run<T>(command: (redis: Redis) => Promise<T>): Promise<T> {
    const result = await this.#link.attempt(command)
    if (result === undefined) throw new ExternalServiceError('Redis, which keeps the sign-ins, is unavailable.')
    return result
  }
}
