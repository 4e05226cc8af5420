import { type RateLimiter, type RateLimitResult, RollingWindow, type WindowRule } from '../../core/rolling-window.js'
import { type RedisLink, redisName } from './link.js'

/** `RollingWindow.consume` in Lua, by Redis's clock. The list holds event times, newest first. */
const CONSUME = `
local list, limit, window, events = KEYS[1], tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local function reset()
  local oldest = redis.call('LINDEX', list, limit - 1) or redis.call('LINDEX', list, -1)
  return oldest and oldest + window - now or 0
end
while (redis.call('LINDEX', list, -1) or math.huge) + window <= now do redis.call('RPOP', list) end
local room = math.max(0, limit - redis.call('LLEN', list))
local counted = math.min(events, room)
for _ = 1, counted do redis.call('LPUSH', list, now) end
if counted > 0 then redis.call('PEXPIRE', list, window) end
if ARGV[4] == '1' and counted > 0 and counted == room then
  for index = 0, limit - 1 do redis.call('LSET', list, index, now) end
end
return {(room == 0 or events > room) and 1 or 0, room - counted, reset()}`

/** Counts across replicas. Each replica also counts in memory, so a limit still applies while Redis is unavailable. */
export class RedisRateLimiter implements RateLimiter {
  readonly #link: RedisLink
  readonly #name: string
  readonly #rule: WindowRule
  readonly #local: RollingWindow

  constructor(link: RedisLink, name: string, rule: WindowRule) {
    this.#link = link
    this.#name = name
    this.#rule = rule
    this.#local = new RollingWindow(rule)
  }

  async consume(key: string, events: number): Promise<RateLimitResult> {
    const { limit, windowMs, blocksFullWindow = false } = this.#rule
    const before = this.#local.consume(key, 0)
    if (before.exceeded) return before
    const reply = await this.#link.attempt((redis) =>
      redis.eval(CONSUME, 1, redisName(this.#name, key), limit, windowMs, events, Number(blocksFullWindow)),
    )
    const [exceeded = 0, remaining = limit, resetMs = 0] = (reply ?? []) as number[]
    if (exceeded) return { exceeded: true, remaining, resetMs }
    const local = this.#local.consume(key, events)
    // After an outage Redis has missed events, so the stricter of the two counts applies.
    if (local.remaining === remaining) return { ...local, resetMs: Math.max(local.resetMs, resetMs) }
    return local.remaining < remaining ? local : { exceeded: false, remaining, resetMs }
  }
}
