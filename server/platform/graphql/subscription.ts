import type { FieldMap } from '@pothos/core'
import { upperFirst } from 'es-toolkit'
import { GraphQLError } from 'graphql'
import type { User } from '../database/generated/client.ts'
import type { LoggedEvent } from '../events/catalogue.ts'
import { latestEventId } from '../events/log.ts'
import { rowId } from '../validation.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from './access.ts'
import type { Builder, SchemaTypes } from './builder.ts'
import { BY_EVENT_GROUP, narrowToGroup, type EventSource, type GroupNarrowing } from './event-source.ts'
import { openStream, type StreamItem } from './stream.ts'
import { loadUserOrPlaceholder } from './user-loader.ts'

interface SubscriptionOptions<Event extends LoggedEvent> extends EventSource {
  readonly description: string
  /** False for events that are not about one user. They have no field `user`. */
  readonly hasUser?: boolean
  /** Gives the argument `groupId` to events that are about no group. */
  readonly narrowing?: GroupNarrowing
  /** The fields beside `cursor`, `createdAt` and `user`. */
  fields(t: PothosSchemaTypes.ObjectFieldBuilder<SchemaTypes, Event>): FieldMap
}

/** Declares `name(after: String): Name!`, a stream of events. `Event` is what `types` selects. */
export function subscription<Event extends LoggedEvent>(
  builder: Builder,
  name: string,
  options: SubscriptionOptions<Event>,
): void {
  const type = builder.objectRef<LoggedEvent>(upperFirst(name)).implement({
    ...FOLLOWS_PARENT,
    description: `An event of \`${name}\`.`,
    fields: (t) => ({
      cursor: t.string({
        description: 'Pass it as `after` to go on from here.',
        resolve: ({ id }) => String(id),
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      ...(options.hasUser !== false && {
        user: t.field({
          type: 'User',
          description: 'Whom it is about, as they are now. Of a deleted user only the id is left.',
          resolve: ({ userId }, _args, { app }): Promise<User> => loadUserOrPlaceholder(app, userId ?? -1),
        }),
      }),
      // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- only events of `types` are streamed
      ...options.fields(t as never),
    }),
  })

  const narrowing = options.isAboutGroups ? BY_EVENT_GROUP : options.narrowing
  builder.subscriptionField(name, (t) =>
    t.field({
      type,
      description: options.description,
      authScopes: LOGGED_IN,
      args: {
        after: t.arg.string({ description: 'A cursor. What happened since comes first, once and in order.' }),
        ...(narrowing && { groupId: t.arg.id({ description: narrowing.description }) }),
      },
      subscribe: (_root, { after, groupId }, context) =>
        openStream(
          context,
          narrowing && typeof groupId === 'string'
            ? narrowToGroup(options, narrowing, rowId(groupId))
            : options,
          after,
        ),
      resolve: (item: StreamItem) => {
        if (item instanceof GraphQLError) throw item
        return item
      },
    }),
  )
}

export function eventCursorSchema(builder: Builder): void {
  builder.queryField('eventCursor', (t) =>
    t.string({
      description:
        'The cursor of this moment. Read it before loading data, then subscribe `after` it, and miss nothing.',
      authScopes: LOGGED_IN,
      resolve: async (_root, _args, { app }) => String(await latestEventId(app.db)),
    }),
  )
}
