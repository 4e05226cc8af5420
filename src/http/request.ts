import type { FastifyRequest } from 'fastify'
import ipaddr from 'ipaddr.js'
import type { Caller, Transport } from '../gateway/caller.js'
import type { KnownKey } from '../keys/key-ring.js'
import { MAX_NESTING, PARSE_ERROR } from '../mcp/json-rpc.js'
import { Refusal } from './refusal.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** `http` on every MCP route; a request that belongs to a stream is then `sse`. */
    transport?: Transport
  }
  interface FastifyRequest {
    /** Set on keyed routes. */
    caller: Caller
    key: KnownKey | undefined
    sessionId: string | undefined
  }
}

/** The client's address. What a trusted proxy names counts only if it is one. */
export function clientAddress(request: FastifyRequest): string {
  const peer = request.socket.remoteAddress ?? 'unknown'
  const address = request.ip === peer || ipaddr.isValid(request.ip) ? request.ip : peer
  return (address ?? peer).replace(/^::ffff:(?=\d+\.)|%.*/gi, '')
}

/** Whom failures are counted against: an IPv4 address, or the /64 that one IPv6 customer holds. */
export function networkOf(address: string): string {
  if (!address.includes(':') || !ipaddr.isValid(address)) return address
  const parsed = ipaddr.process(address)
  return parsed.kind() === 'ipv4' ? parsed.toString() : `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`)}/64`
}

export function queryValue(request: FastifyRequest, name: string): string | undefined {
  const value = (request.query as Record<string, string | string[] | undefined>)[name]
  return (Array.isArray(value) ? value[0] : value) || undefined
}

export function headerValue(request: FastifyRequest, name: string): string | undefined {
  return request.headers[name]?.toString()
}

export function parseJson(text: unknown, what: string): unknown {
  let value: unknown
  try {
    value = JSON.parse(String(text ?? '').replace(/^\ufeff/, ''))
  } catch {
    throw new Refusal(400, `${what} is not valid JSON.`, { rpcCode: PARSE_ERROR })
  }
  if (nestsDeeperThan(MAX_NESTING, value))
    throw new Refusal(400, `${what} is nested over ${MAX_NESTING} levels deep.`, { rpcCode: PARSE_ERROR })
  return value
}

function nestsDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  return levels === 0 || Object.values(value).some((inner) => nestsDeeperThan(levels - 1, inner))
}
