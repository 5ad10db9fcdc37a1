import { uniq } from 'es-toolkit'
import type { App } from '../../platform/app.ts'
import { orderByKeys, type SharedBatchLoader } from '../../platform/database/batches.ts'
import type { Group } from '../../platform/database/generated/client.ts'

const groupsById: SharedBatchLoader<number, Group | undefined> = async (ids, db) =>
  orderByKeys(ids, await db.prisma.group.findMany({ where: { id: { in: uniq(ids) } } }), ({ id }) => id)

export const loadGroup = (app: App, id: number): Promise<Group | undefined> => app.db.load(groupsById, id)
