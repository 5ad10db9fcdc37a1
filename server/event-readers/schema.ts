import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import { isSkippableReader } from '../platform/events/readers.ts'
import { FOLLOWS_PARENT, requirePermission, superusers } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { mutation } from '../platform/graphql/mutation.ts'
import { skipEvent } from './skip.ts'
import { listReaderStatuses, type ReaderFailure, type ReaderStatus } from './status.ts'

export function eventReaderSchema(builder: Builder): void {
  const Failure = builder.objectRef<ReaderFailure>('EventReaderFailure').implement({
    ...FOLLOWS_PARENT,
    description: 'The event on which a reader fails. Its later events wait.',
    fields: (t) => ({
      eventId: t.exposeID('eventId'),
      eventType: t.exposeString('eventType'),
      attempts: t.exposeInt('attempts'),
      since: t.expose('since', { type: 'DateTime' }),
      message: t.exposeString('message', {
        description: 'The last error. Only superusers see it, because a plugin may put anything into it.',
        authScopes: superusers,
      }),
    }),
  })

  const EventReader = builder.objectRef<ReaderStatus>('EventReader').implement({
    ...FOLLOWS_PARENT,
    description: "A part of the server, or a plugin's handler, that acts on events in their order.",
    fields: (t) => ({
      name: t.exposeString('name', {
        description: "A plugin's handler is `plugins/<plugin id>.<handler id>`.",
      }),
      lagEvents: t.exposeInt('lagEvents', { description: 'How far it is behind the end of the event log.' }),
      lagSeconds: t.exposeFloat('lagSeconds', { description: 'The age of the next event in the log, or 0.' }),
      isSkippable: t.boolean({
        description: "True for a plugin's handler, for which `skipEvent` works.",
        resolve: ({ name }) => isSkippableReader(name),
      }),
      failure: t.expose('failure', { type: Failure, nullable: true }),
    }),
  })

  builder.queryField('eventReaders', (t) =>
    t.field({
      type: [EventReader],
      description: 'The readers of the event log, by name. Every server gives the same answer.',
      authScopes: requirePermission(...SEE_COMMUNITY),
      resolve: (_root, _args, { app }) => listReaderStatuses(app),
    }),
  )

  mutation(builder, 'skipEvent', {
    description:
      "Makes a plugin's handler go on without the event on which it fails now. It never gets that event again. For superusers.",
    authScopes: superusers,
    input: (t) => ({
      reader: t.string({ required: true, description: 'The `name` of an `EventReader`.' }),
      eventId: t.id({ required: true, description: 'The `eventId` of its `failure`.' }),
    }),
    run: ({ reader, eventId }, { app, actor }) => skipEvent(app, actor, reader, eventId),
  })
}
