import type { ArgBuilder } from '@pothos/core'
import { uniq } from 'es-toolkit'
import { canSeeGroupDetails } from '../groups/visibility.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import { orderByKeys } from '../platform/database/batches.ts'
import { refuse } from '../platform/errors.ts'
import { FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder, SchemaTypes } from '../platform/graphql/builder.ts'
import { load, type BatchLoader, type Context } from '../platform/graphql/context.ts'
import { listMemberCounts, loadCountHistories, type CountHistory, type MemberCount } from './counts.ts'

const MAX_DAYS = 1830

const dayArgs = (arg: ArgBuilder<SchemaTypes>) => ({
  days: arg.int({ required: true, defaultValue: 30, description: `At most ${MAX_DAYS}.` }),
})

function createResolver(of: 'group' | 'state') {
  const loader: BatchLoader<number, CountHistory | undefined> = async (ids, { app }) =>
    orderByKeys(ids, await loadCountHistories(app.db, of, uniq(ids)), ({ id }) => id)

  return async ({ id }: { id: number }, { days }: { days: number }, context: Context) => {
    if (days < 1 || days > MAX_DAYS) refuse('invalid', `"days" must be from 1 to ${MAX_DAYS}.`)
    const history = await load(context, loader, id)
    return history ? listMemberCounts(history, days, context.app.now()) : []
  }
}

export function memberCountSchema(builder: Builder): void {
  const Count = builder.objectRef<MemberCount>('MemberCount').implement({
    ...FOLLOWS_PARENT,
    description: 'How many members a group or a state had on one day.',
    fields: (t) => ({
      startsAt: t.expose('startsAt', { type: 'DateTime', description: 'Midnight in UTC.' }),
      count: t.exposeInt('count', {
        nullable: true,
        description: 'At the end of the day, or now for today. Null if it is not known.',
      }),
      unknownReason: t.exposeString('unknownReason', { nullable: true, description: 'Why `count` is null.' }),
    }),
  })
  const description = 'Its size on each of the last days, oldest first. Today is the last. Batched.'

  builder.prismaObjectField('Group', 'memberCounts', (t) =>
    t.field({
      type: [Count],
      description,
      authScopes: canSeeGroupDetails,
      args: dayArgs(t.arg),
      resolve: createResolver('group'),
    }),
  )

  builder.prismaObjectField('State', 'memberCounts', (t) =>
    t.field({
      type: [Count],
      description,
      authScopes: requirePermission(...SEE_COMMUNITY),
      args: dayArgs(t.arg),
      resolve: createResolver('state'),
    }),
  )
}
