import { z } from 'zod'
import { declareNode } from '../nodes/declare.ts'
import { can } from '../platform/access/actor.ts'
import type { AuditLogEntry } from '../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { periodArgs } from '../platform/graphql/history.ts'
import { connectionType, pageArgs, paginate } from '../platform/graphql/pagination.ts'
import { toPageQuery } from '../platform/page-window.ts'
import { parseChanges, type AuditChange } from './diff.ts'
import type { AuditName } from './names.ts'
import { buildAuditLogWhere } from './search.ts'
import { storedTarget, AUDIT_TARGET_TYPES, type AuditTarget } from './targets.ts'

export function auditLogSchema(builder: Builder): void {
  const Outcome = builder.enumType('AuditLogOutcome', {
    description: 'How an attempt ended.',
    values: {
      SUCCEEDED: { value: 'succeeded' },
      REFUSED: {
        value: 'refused',
        description: 'The input or the credentials were wrong, or a rule forbade it.',
      },
      DENIED: { value: 'denied', description: 'The caller was not logged in, or lacked the authority.' },
      FAILED: { value: 'failed', description: 'A fault ended it. A part of it may have been done.' },
      UNFINISHED: {
        value: 'unfinished',
        description: 'It is under way, or its process died. It may have been done.',
      },
    } as const,
  })

  const TargetType = builder.enumType('AuditLogTargetType', {
    description: 'What kind of thing an action was done to. A smart group counts as its group.',
    values: AUDIT_TARGET_TYPES,
  })

  const TargetRef = builder.objectRef<AuditTarget>('AuditLogTarget').implement({
    ...FOLLOWS_PARENT,
    description: 'Something that an action was done to. It may have been deleted since.',
    fields: (t) => ({
      type: t.expose('type', { type: TargetType }),
      id: t.exposeID('id'),
      name: t.exposeString('name', { description: 'As it was then.' }),
    }),
  })

  const optional = (description: string) => ({ nullable: true, description }) as const
  const NameRef = builder.objectRef<AuditName>('AuditLogName').implement({
    ...FOLLOWS_PARENT,
    description: 'The name that belonged to an id at the time.',
    fields: (t) => ({ id: t.exposeID('id'), name: t.exposeString('name') }),
  })

  const ChangeRef = builder.objectRef<AuditChange>('AuditLogChange').implement({
    ...FOLLOWS_PARENT,
    description: 'One field that an action changed. A value that might be a secret reads `[redacted]`.',
    fields: (t) => ({
      target: t.expose('target', { type: TargetRef }),
      field: t.exposeString('field', {
        description: "Such as `permissions`, or `config.atLeast` for one of a filter's settings.",
      }),
      before: t.expose('before', { type: 'JSON', ...optional('Null if the field did not exist yet.') }),
      after: t.expose('after', { type: 'JSON', ...optional('Null if the field no longer exists.') }),
      names: t.expose('names', {
        type: [NameRef],
        description: 'The names of the ids in `before` and `after`, as far as Muster knew them.',
      }),
    }),
  })

  const Entry = builder.objectRef<AuditLogEntry>('AuditLogEntry').implement({
    ...FOLLOWS_PARENT,
    description: 'An admin action or a login, or an attempt at one.',
    fields: (t) => ({
      id: t.id({ resolve: ({ id }) => String(id) }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      action: t.exposeString('action', {
        description:
          'The name of a mutation, `login`, `muster` and a command, or the method and name of a route.',
      }),
      outcome: t.expose('outcome', { type: Outcome }),
      code: t.exposeString('code', optional('The code of the error, if there was one.')),
      actorId: t.exposeID('actorId', optional('The user who acted, who may have been deleted since.')),
      actorName: t.exposeString('actorName', {
        description: 'Their username then. Without an `actorId`, `anonymous` or `command line`.',
      }),
      tokenId: t.exposeID('tokenId', optional('The API token that was used, if any.')),
      tokenName: t.exposeString('tokenName', { nullable: true }),
      backendId: t.exposeID('backendId', optional('The backend of the login, or of the session that acted.')),
      address: t.exposeString('address', optional('The network address. Null at the command line.')),
      targets: t.field({ type: [TargetRef], resolve: ({ targets }) => storedTarget.array().parse(targets) }),
      input: t.expose('input', { type: 'JSON', ...optional('What might be a secret reads `[redacted]`.') }),
      changes: t.field({
        type: [ChangeRef],
        description: 'What a mutation changed in filters, groups, states and the rights of users.',
        resolve: ({ changes }) => parseChanges(changes),
      }),
      count: t.exposeInt('count', { description: 'How many attempts within the hour it stands for.' }),
    }),
  })

  declareNode(builder, Entry, {
    find: (id, { app }) =>
      /^[1-9]\d{0,17}$/.test(id)
        ? app.db.prisma.auditLogEntry.findUnique({ where: { id: BigInt(id) } })
        : null,
    canSee: (_row, { actor }) => can(actor, 'audit_log.view'),
  })

  const EntryConnection = connectionType(builder, 'AuditLogEntry', Entry)
  builder.queryField('auditLog', (t) =>
    t.field({
      type: EntryConnection,
      description:
        'Admin actions and logins, newest first. An entry must meet all the arguments that are given.',
      authScopes: requirePermission('audit_log.view'),
      args: {
        ...pageArgs(t.arg),
        actorId: t.arg.id(),
        actorName: t.arg.string({ description: 'Exactly as in the entry.' }),
        tokenId: t.arg.id(),
        address: t.arg.string(),
        actions: t.arg.stringList({ description: 'Any of these.' }),
        outcomes: t.arg({ type: [Outcome], description: 'Any of these.' }),
        targetType: t.arg({ type: TargetType }),
        targetId: t.arg.id({ description: 'Needs `targetType`.' }),
        ...periodArgs(t.arg),
      },
      resolve: (_root, args, context) => {
        const { auditLogEntry } = context.app.db.prisma
        const where = buildAuditLogWhere(args)
        return paginate(args, context, {
          keyType: z.int(),
          key: ({ id }: AuditLogEntry) => Number(id),
          fetch: (window) => auditLogEntry.findMany(toPageQuery(window, { id: 'desc' }, where)),
          count: () => auditLogEntry.count({ where }),
        })
      },
    }),
  )
}
