import type { JSONRPCNotification } from '@modelcontextprotocol/server'
import type { Call } from '../core/call.js'

export type Notify = (notification: JSONRPCNotification) => void

/** The token is repeated in every notification, so a long one would multiply a small request. */
const MAX_TOKEN_LENGTH = 1000

/** `undefined` unless the client asked for progress, and its transport can send it. */
export function progressReporter(progressToken: unknown, notify: Notify | undefined): Call['onProgress'] {
  const isToken =
    typeof progressToken === 'string' ? progressToken.length <= MAX_TOKEN_LENGTH : Number.isInteger(progressToken)
  if (!isToken || !notify) return undefined
  let last = -1
  return (params) => {
    // The protocol demands that it grow with each notification.
    if (params.progress <= last) return
    last = params.progress
    notify({ jsonrpc: '2.0', method: 'notifications/progress', params: { progressToken, ...params } })
  }
}
