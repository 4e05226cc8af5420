import { PARSE_ERROR } from '@modelcontextprotocol/server'
import type { FastifyRequest } from 'fastify'
import ipaddr from 'ipaddr.js'
import { type Caller, callerId, type Transport } from '../gateway/caller.js'
import { HttpError } from './errors.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** `http` on every MCP route. The caller of a post to a stream gets `sse` instead. */
    transport?: Transport
  }
}

/** `JSON.parse` takes any depth, but serializing the value again for another replica would overflow the stack. */
const MAX_NESTING = 100

/** The client's address. A value forwarded by a trusted proxy is used only if it is a valid IP address. */
export function clientAddress(request: FastifyRequest): string {
  const peer = request.socket.remoteAddress ?? 'unknown'
  const address = request.ip === peer || ipaddr.isValid(request.ip) ? request.ip : peer
  return (address ?? peer).replace(/^::ffff:(?=\d+\.)|%.*/gi, '')
}

/** An IPv4 address itself, or the /64 of an IPv6 address, since one customer usually holds a whole /64. */
export function networkOf(address: string): string {
  if (!address.includes(':') || !ipaddr.isValid(address)) return address
  const parsed = ipaddr.process(address)
  return parsed.kind() === 'ipv4' ? parsed.toString() : `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`)}/64`
}

/** What a caller's requests and calls are counted under: its key or person, or its network when keys are off. */
export function quotaKey(caller: Caller): string {
  return callerId(caller) ?? networkOf(caller.clientIp ?? '')
}

export function bearerToken({ headers }: FastifyRequest): string | undefined {
  return /^Bearer\s+(\S.*)/i.exec(headers.authorization ?? '')?.[1]
}

export function queryValue(request: FastifyRequest, name: string): string | undefined {
  const value = (request.query as Record<string, string | string[] | undefined>)[name]
  return (Array.isArray(value) ? value[0] : value) || undefined
}

export function parseJson(text: unknown, what: string): unknown {
  const options = { rpcCode: PARSE_ERROR, isUnreadable: true }
  let value: unknown
  try {
    value = JSON.parse(String(text ?? '').replace(/^\ufeff/, ''))
  } catch {
    throw new HttpError(400, `${what} is not valid JSON.`, options)
  }
  if (nestsDeeperThan(MAX_NESTING, value))
    throw new HttpError(400, `${what} is nested over ${MAX_NESTING} levels deep.`, options)
  return value
}

function nestsDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  return levels === 0 || Object.values(value).some((inner) => nestsDeeperThan(levels - 1, inner))
}
