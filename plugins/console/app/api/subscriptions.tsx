import { print } from '@0no-co/graphql.web'
import { useQueryClient } from '@tanstack/react-query'
import { delay, throttle } from 'es-toolkit'
import { createClient, type Client } from 'graphql-ws/client'
import { createContext, use, useEffect, useEffectEvent, useMemo, useState, type ReactNode } from 'react'
import { graphql, type Operation } from './graphql.ts'
import { getQueryKey, reloadQueries } from './query.ts'
import { ENDPOINT, request } from './request.ts'

const MAX_RETRY_DELAY_MS = 15_000
const RELOAD_THROTTLE_MS = 1000

const EventCursor = graphql(`
  query Cursor {
    eventCursor
  }
`)

const SubscriptionContext = createContext<{ client?: Client; isInterrupted: boolean }>({
  isInterrupted: false,
})

/** The delay is random, so that browsers do not all reconnect to a restarted server at once. */
const waitBeforeRetry = (failures: number) =>
  delay(Math.min(500 * 2 ** failures, MAX_RETRY_DELAY_MS) * (0.5 + Math.random()))

/** Provides the single WebSocket that all subscriptions share. */
export function SubscriptionProvider({ children }: { children: ReactNode }) {
  const [isInterrupted, setInterrupted] = useState(false)
  const [client] = useState(() =>
    createClient({
      url: ENDPOINT.replace(/^http/, 'ws'),
      // Keeps a proxy from closing a quiet socket.
      keepAlive: 25_000,
      retryAttempts: Infinity,
      shouldRetry: () => true,
      retryWait(failures) {
        setInterrupted(failures > 0)
        return waitBeforeRetry(failures)
      },
      on: { connected: () => setInterrupted(false) },
    }),
  )
  const connection = useMemo(() => ({ client, isInterrupted }), [client, isInterrupted])
  return <SubscriptionContext value={connection}>{children}</SubscriptionContext>
}

export const useIsConnectionInterrupted = (): boolean => use(SubscriptionContext).isInterrupted

interface SubscriptionOptions<Event> {
  readonly onEvent?: (event: Event) => void
  /** The queries to reload after events (at most once a second), and whenever events may have been missed. */
  readonly refresh?: readonly Parameters<typeof getQueryKey>[0][] | 'all'
  /** Selects the events to handle. By default, every event is handled. */
  readonly when?: (event: Event) => boolean
  readonly enabled?: boolean
}

/**
 * Listens to a subscription that takes `$after` and selects `cursor`. After a reconnect, it resumes from the last
 * event.
 */
export function useSubscription<Data extends Record<string, { cursor: string }>>(
  operation: Operation<Data, { after?: string | null }>,
  { onEvent, refresh = [], when, enabled = true }: SubscriptionOptions<Data[keyof Data]>,
): void {
  const { client } = use(SubscriptionContext)
  const queryClient = useQueryClient()
  const handleEvent = useEffectEvent((event: Data[keyof Data], afterwards: () => void) => {
    if (when?.(event) === false) return
    onEvent?.(event)
    afterwards()
  })
  const reload = useEffectEvent(() => {
    if (refresh === 'all') void reloadQueries(queryClient)
    else for (const query of refresh) void reloadQueries(queryClient, { queryKey: getQueryKey(query) })
  })

  useEffect(() => {
    if (!client || !enabled) return undefined
    const controller = new AbortController()
    const { signal } = controller
    const reloadSoon = throttle(() => reload(), RELOAD_THROTTLE_MS, { signal })

    async function subscribe(socket: Client): Promise<void> {
      // graphql-ws sends this object again when it reconnects, so updating `after` makes the subscription resume.
      const variables = { after: (await request(EventCursor, {}, signal)).eventCursor }
      if (signal.aborted) return
      reload()
      const results = socket.iterate<Data>({ query: print(operation), variables })
      signal.addEventListener('abort', () => void results.return?.())
      for await (const { data } of results) {
        for (const event of Object.values(data ?? {})) {
          variables.after = event.cursor
          // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- it is the operation's one field
          handleEvent(event as Data[keyof Data], reloadSoon)
        }
      }
    }

    // A stream ends when its cursor is too old or the viewer's access has changed. In both cases we subscribe
    // again.
    void (async () => {
      for (let failures = 0; !signal.aborted; failures += 1) {
        // If the subscription fails, the session may have ended. Reloading the queries detects that.
        await subscribe(client).catch(() => signal.aborted || reloadSoon())
        await waitBeforeRetry(failures)
      }
    })()
    return () => controller.abort()
  }, [client, enabled, operation])
}
