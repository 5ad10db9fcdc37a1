import { compact } from 'es-toolkit'
import { loadGroup } from '../../groups/loaders.ts'
import { loadEffectivePermissions } from '../../permissions/effective-permissions.ts'
import { canSeePrivateData } from '../../permissions/visibility.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import { compareNames } from '../../platform/text.ts'

const ledGroupIdsByUser: BatchLoader<number, readonly number[]> = async (userIds, { app }) => {
  const usersById = await loadEffectivePermissions(app.db, userIds)
  return userIds.map((userId) => usersById.get(userId)?.ledGroupIds ?? [])
}

export function ledGroupsSchema(builder: Builder): void {
  builder.prismaObjectField('User', 'ledGroups', (t) =>
    t.field({
      type: ['Group'],
      description: 'The groups that the user leads, in person or by way of a leader group, by name.',
      authScopes: canSeePrivateData,
      async resolve({ id }, _args, context) {
        const groupIds = await load(context, ledGroupIdsByUser, id)
        const groups = await Promise.all(groupIds.map((groupId) => loadGroup(context.app, groupId)))
        return compact(groups).toSorted((a, b) => compareNames(a.name, b.name))
      },
    }),
  )
}
