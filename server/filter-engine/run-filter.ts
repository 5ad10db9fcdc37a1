import { hash } from 'node:crypto'
import type { Awaitable, FilterContext } from '@muster-auth/sdk'
import { once } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import type { FilterKind } from '../platform/plugins/host.ts'
import { TimeoutError } from '../platform/time.ts'
import type { LoadedFilter } from './catalogue.ts'
import type { UserFacts } from './facts.ts'
import { FilterResults } from './results.ts'

const MAX_CONCURRENT_SINGLE_CHECKS = 4

interface FilterCall {
  readonly app: App
  readonly filter: LoadedFilter
  readonly kind: FilterKind
  readonly resultOf: FilterContext['resultOf']
}

interface FilterCallResult {
  readonly results: FilterResults
  /** The first error, even if the single checks then gave all the answers. */
  readonly fault: unknown
  /** True if the single checks timed out too, so that another call would only cost time. */
  readonly isHanging: boolean
}

/** A filter that was suspended for an endless loop gets a new chance when its settings change. */
export const describeFilterUse = ({ name, config }: LoadedFilter, method: string): string =>
  `${method} of "${name}", settings ${hash('sha1', JSON.stringify(config)).slice(0, 8)}`

/** Runs a filter's bulk check, and then its single check for each user who is still without an answer. */
export async function runFilter(call: FilterCall, users: readonly UserFacts[]): Promise<FilterCallResult> {
  const { app, filter, kind, resultOf } = call
  const { plugin, definition } = kind
  const { timeoutMs } = app.config.filters
  const callFilter = <Result>(method: string, work: (context: FilterContext) => Awaitable<Result>) =>
    app.plugins.call(
      plugin,
      { part: `filter ${filter.kind}`, use: () => describeFilterUse(filter, method), timeoutMs },
      (context) => work({ ...context, resultOf }),
    )
  const warnOnce = (message: string) =>
    once((err: unknown) => app.log.warn({ err, filter: filter.name, kind: filter.kind }, message))
  const results = new FilterResults(filter.name, users.length, {
    pluginId: plugin.id,
    guard: (work) => callFilter('message', work),
    onBadMessage: warnOnce('The message of a filter cannot be read'),
    onBadFix: warnOnce('The fix of a filter cannot be read'),
  })

  // An answer that comes after the timeout is ignored, because the results may have been used by then.
  let fault: unknown
  await callFilter('bulk check', async (context) => {
    const answers = await definition.auditFilter([...users], filter.settings, context)
    if (!context.signal.aborted) users.forEach(({ id }, position) => results.set(position, answers.get(id)))
  }).catch((error: unknown) => (fault = error))

  const checkSingle = (user: UserFacts, position: number) =>
    callFilter('single check', async (context) => {
      const answer = definition.processFilter
        ? await definition.processFilter(user, filter.settings, context)
        : (await definition.auditFilter([user], filter.settings, context)).get(user.id)
      if (!context.signal.aborted && !results.set(position, answer)) {
        throw new TypeError(
          'Expected an answer whose check is true, false or null, and whose validUntil, if any, is a date',
        )
      }
    })

  const unanswered = results.listUnanswered().values()
  let timeouts = 0
  // A worker stops at its first timeout, so a filter that hangs costs one timeout, and not one for each user.
  async function runWorker(): Promise<void> {
    for (let next = unanswered.next(); !next.done; next = unanswered.next()) {
      const user = users[next.value]
      try {
        if (user) await checkSingle(user, next.value)
      } catch (error) {
        fault ??= error
        if (error instanceof TimeoutError) {
          timeouts += 1
          return
        }
      }
    }
  }
  const workers = Array.from({ length: MAX_CONCURRENT_SINGLE_CHECKS }, runWorker)
  await Promise.all(workers)
  return { results, fault, isHanging: timeouts === workers.length }
}
