import { GraphQLError } from 'graphql'
import { can, isSelf, type Actor } from '../access/actor.ts'
import { RULE_EVENTS, type LoggedEvent } from '../events/catalogue.ts'
import { hasEvent, latestEventId } from '../events/log.ts'
import { lastPrunedEventId } from '../events/retention.ts'
import { SECOND } from '../time.ts'
import { clearAccessCache, refreshActor, type Context } from './context.ts'

const PAGE_SIZE = 200
/**
 * Access is also checked at this interval, because it can end without an event, as when a session is deleted from a
 * plugin's store.
 */
const RECHECK_MS = 30 * SECOND

/** What one caller may see of a stream. */
export interface Audience {
  /**
   * The reasons why the caller may see the stream. Losing any reason ends the stream, because the caller would not
   * notice if it only showed fewer events.
   */
  readonly accessReasons: readonly string[]
  /** This is set if the caller sees only one user's events, so that other events need not be read. */
  readonly userId?: number | undefined
  canSee(event: LoggedEvent): boolean | Promise<boolean>
  /** Tells whether the caller misses nothing without a reason, as when its group is deleted. The stream then goes on. */
  isObsolete?(reason: string): boolean
}

/** Creates the usual audience: callers see their own events, or with the right permission everyone's events. */
export function createAudience(actor: Actor, canSeeEveryone: boolean): Audience {
  if (canSeeEveryone) return { accessReasons: ['everyone', 'own'], canSee: () => true }
  const userId = actor.userId ?? -1
  return {
    accessReasons: can(actor, 'account.read') ? ['own'] : [],
    userId,
    canSee: (event) => isSelf(actor, event.userId),
  }
}

export interface StreamSource {
  readonly types: readonly string[]
  audience(context: Context): Audience | Promise<Audience>
}

/** An event, or the error with which the stream ends. */
export type StreamItem = LoggedEvent | GraphQLError

const streamError = (code: string, message: string) => new GraphQLError(message, { extensions: { code } })

function cursorExpiredError({ app }: Context): GraphQLError {
  const days = app.config.events.retentionDays
  return streamError('cursor_expired', `The cursor is older than the ${days} days for which events are kept.`)
}

async function resolveStartPosition(context: Context, argument: string | null | undefined): Promise<number> {
  const { lastEventId } = context.caller
  // An EventSource reconnects to the URL that it began with, so its header is newer than the argument.
  const after = lastEventId ?? argument
  const name = lastEventId === undefined ? '"after"' : 'The header Last-Event-ID'
  const latest = await latestEventId(context.app.db)
  if (after == null) return latest
  if (!/^\d+$/.test(after) || Number(after) > latest)
    throw streamError('invalid_cursor', `${name} is not a cursor.`)
  const isKnown = await hasEvent(context.app.db, Number(after))
  const pruned = await lastPrunedEventId(context.app.db)
  if (Number(after) < pruned) throw cursorExpiredError(context)
  // A restore leaves a gap in the ids, in place of the events that came after the backup.
  if (!isKnown && Number(after) > pruned)
    throw streamError('invalid_cursor', `${name} is not a cursor of this log.`)
  return Number(after)
}

/** Streams the events after a cursor, or from now on, for as long as the caller keeps their access. */
export async function openStream(
  context: Context,
  source: StreamSource,
  after: string | null | undefined,
): Promise<AsyncIterableIterator<StreamItem>> {
  const closing = new AbortController()
  const audience = await source.audience(context)
  if (audience.accessReasons.length === 0)
    throw streamError('forbidden', 'You have no permission or scope for this subscription.')
  context.streamPosition = await resolveStartPosition(context, after)
  const items = streamEvents(context, source, audience, context.streamPosition, closing.signal)
  // The generator is wrapped, because while it waits it would act on `return` only at its next event.
  const stream: AsyncIterableIterator<StreamItem> = {
    [Symbol.asyncIterator]: () => stream,
    next: () => items.next(),
    return() {
      closing.abort()
      return items.return()
    },
  }
  return stream
}

const mayAffectAccess = (actor: Actor, event: LoggedEvent) =>
  event.userId === actor.userId || RULE_EVENTS.includes(event.type)

async function* streamEvents(
  context: Context,
  source: StreamSource,
  initialAudience: Audience,
  start: number,
  closed: AbortSignal,
): AsyncGenerator<StreamItem, void, void> {
  const { app, caller } = context
  const { feed } = app
  let audience = initialAudience
  let position = start
  let lastCheck = { head: -1, at: performance.now() }

  async function recheck(): Promise<GraphQLError | undefined> {
    lastCheck = { head: feed.head, at: performance.now() }
    await refreshActor(context)
    if (context.actor.userId === null) {
      return streamError('unauthenticated', 'The session or token has ended, or its user is deactivated.')
    }
    audience = await source.audience(context)
    const lostReasons = initialAudience.accessReasons.filter(
      (reason) => !audience.accessReasons.includes(reason),
    )
    if (lostReasons.every((reason) => audience.isObsolete?.(reason))) return undefined
    return streamError('forbidden', 'A permission on which this subscription rested is gone.')
  }
  function disconnectStalled(): void {
    app.log.info({ userId: context.actor.userId }, 'A subscriber that stopped reading was dropped')
    caller.disconnect()
  }
  const msUntilRecheck = () =>
    Math.min(
      lastCheck.at + RECHECK_MS - performance.now(),
      (context.actor.credential?.expiresAt?.getTime() ?? Infinity) - app.now().getTime(),
    )

  while (!closed.aborted) {
    const page = await feed.read(position, { types: source.types, userId: audience.userId }, PAGE_SIZE)
    if (!page.isFromMemory && position < (await lastPrunedEventId(app.db)))
      return yield cursorExpiredError(context)

    for (const event of page.events) {
      // The last access check is valid only if no event at all has happened since.
      const accessError = lastCheck.head !== feed.head || msUntilRecheck() <= 0 ? await recheck() : undefined
      if (accessError) return yield accessError
      if (!(await audience.canSee(event))) continue
      const stallTimer = setTimeout(disconnectStalled, app.config.subscriptions.stallTimeoutMs)
      context.streamPosition = event.id
      try {
        yield event
      } finally {
        clearTimeout(stallTimer)
        // If the cache stayed until the next event, the garbage collector would have to copy it for each subscriber.
        clearAccessCache(context)
      }
    }

    const mayHaveLostAccess = feed
      .since(Math.max(position, lastCheck.head))
      .some((event) => mayAffectAccess(context.actor, event))
    const accessError = mayHaveLostAccess || msUntilRecheck() <= 0 ? await recheck() : undefined
    if (accessError) return yield accessError
    position = page.position
    await feed.wait(position, msUntilRecheck(), closed)
  }
}
