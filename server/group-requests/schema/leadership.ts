import { compact, sortBy } from 'es-toolkit'
import { loadHoldings } from '../../permissions/effective-permissions.ts'
import { seesPrivateData } from '../../permissions/visibility.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import { groupById } from './group-loader.ts'

const ledGroupIds: BatchLoader<number, readonly number[]> = async (userIds, { app }) => {
  const holdings = await loadHoldings(app.db, userIds)
  return userIds.map((userId) => holdings.get(userId)?.ledGroupIds ?? [])
}

export function leadershipSchema(builder: Builder): void {
  builder.prismaObjectField('User', 'ledGroups', (t) =>
    t.field({
      type: ['Group'],
      description: 'The groups that the user leads, in person or by way of a leader group, by name.',
      authScopes: seesPrivateData,
      async resolve({ id }, _args, context) {
        const groupIds = await load(context, ledGroupIds, id)
        const groups = await Promise.all(groupIds.map((groupId) => groupById(context.app, groupId)))
        return sortBy(compact(groups), ['name'])
      },
    }),
  )
}
