import { uniq } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import { orderByKeys, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { DELETED_ROW } from '../platform/graphql/deleted-rows.ts'

const groupsById: SharedBatchLoader<number, Group | undefined> = async (ids, db) =>
  orderByKeys(ids, await db.prisma.group.findMany({ where: { id: { in: uniq(ids) } } }), ({ id }) => id)

export const loadGroup = (app: App, id: number): Promise<Group | undefined> => app.db.load(groupsById, id)

/** The placeholder for a deleted group is internal, because it is no longer known whether its rules were secret. */
export const deletedGroup = (id = -1, name = ''): Group => ({
  ...DELETED_ROW,
  id,
  name,
  description: '',
  isInternal: true,
  isHidden: true,
  isOpen: false,
  isPublic: false,
  isRestricted: false,
  backendId: null,
  permissions: [],
})

export const loadGroupOrPlaceholder = async (
  app: App,
  { groupId, groupName }: { groupId: number | string; groupName: string },
): Promise<Group> => (await loadGroup(app, Number(groupId))) ?? deletedGroup(Number(groupId), groupName)
