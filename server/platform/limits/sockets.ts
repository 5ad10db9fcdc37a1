import { WebSocket, type ServerOptions } from 'ws'
import { LimitError } from './refusals.ts'
import type { Limits } from './settings.ts'

const MESSAGE_TOO_BIG = 1009
/** Clients of graphql-ws reconnect after this code, with growing pauses. */
const TRY_AGAIN_LATER = 1013

export const closeAtLimit = (socket: WebSocket, error: LimitError): void =>
  socket.close(TRY_AGAIN_LATER, error.summary)

/** Options for a WebSocket server. By itself it gives no reason when it closes a socket for too large a message. */
export const limitMessages = (limits: Limits): ServerOptions => ({
  maxPayload: limits.bodyBytes,
  WebSocket: class extends WebSocket {
    override close(code?: number, reason?: string | Buffer): void {
      super.close(code, code === MESSAGE_TOO_BIG ? new LimitError(limits, 'bodyBytes').summary : reason)
    }
  },
})
