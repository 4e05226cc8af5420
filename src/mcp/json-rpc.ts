import type { JSONRPCMessage, JSONRPCRequest, RequestId } from '@modelcontextprotocol/server'

/** The most that one request body, or one line on standard input, may hold. */
export const MAX_MESSAGE_BYTES = 1024 * 1024
export const MAX_BATCH_LENGTH = 20

/** The code of errors from the HTTP layer, such as a missing key. */
export const SERVER_ERROR = -32000

export interface RpcFailure {
  readonly jsonrpc: '2.0'
  readonly id: RequestId | null
  readonly error: { readonly code: number; readonly message: string; readonly data?: unknown }
}

/** `request` is whatever arrived; its id is echoed if it has one. */
export function rpcFailure(error: RpcFailure['error'], request?: unknown): RpcFailure {
  const id = (request as { id?: unknown } | null | undefined)?.id
  const { code, message, data } = error
  const isValidId = typeof id === 'string' || typeof id === 'number'
  return { jsonrpc: '2.0', id: isValidId ? id : null, error: { code, message, data } }
}

export function isRequest(message: JSONRPCMessage): message is JSONRPCRequest {
  return 'method' in message && 'id' in message
}

/** The id of the request that this message cancels, if it does. */
export function cancelledBy(message: unknown): RequestId | undefined {
  const { method, params } = (message ?? {}) as { method?: unknown; params?: { requestId?: RequestId } | null }
  return method === 'notifications/cancelled' ? params?.requestId : undefined
}

export const CALL_WITHOUT_ID = 'tools/call came without an id, so it was not run.'

/** Reads the method of any JSON value, however malformed a message it is. */
export function methodOf(message: unknown): unknown {
  return (message as { method?: unknown } | null | undefined)?.method
}

export function isToolCall(message: unknown): boolean {
  return methodOf(message) === 'tools/call'
}

/** How many requests a body counts as for the rate limit. */
export function messageCount(body: unknown): number {
  return Array.isArray(body) ? Math.max(1, Math.min(body.length, MAX_BATCH_LENGTH)) : 1
}

/** How many tool calls a body may start. A batch that is too long is rejected, so it starts none. */
export function toolCallCount(body: unknown): number {
  const messages = [body].flat()
  return messages.length > MAX_BATCH_LENGTH ? 0 : messages.filter(isToolCall).length
}
