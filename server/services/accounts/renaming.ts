// While renaming is off for a service, Muster sends it no nicknames. An import turns it off for Discord.
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import type { Service } from '../registry.ts'
import type { ServiceAccountRow } from './rows.ts'
import { saveServiceAccounts } from './write.ts'

export const isRenamingEnabled = async ({ prisma }: Db, serviceId: string): Promise<boolean> =>
  (await prisma.disabledRenaming.count({ where: { serviceId } })) === 0

const hasNicknameTask = ({ tasks }: ServiceAccountRow) => tasks.includes('nickname')

function withoutNicknameTask(row: ServiceAccountRow): ServiceAccountRow {
  if (!hasNicknameTask(row)) return row
  const tasks = row.tasks.filter((task) => task !== 'nickname')
  return { ...row, tasks, ...(tasks.length === 0 && { attempts: 0, nextAttemptAt: null, lastError: null }) }
}

/**
 * Returns the rows without their nickname tasks if renaming is off. The worker calls this as it claims accounts, so it
 * covers every path that queues a nickname.
 */
export async function dropDisabledRenames(
  change: Change,
  service: Service,
  rows: ServiceAccountRow[],
): Promise<ServiceAccountRow[]> {
  const renamed = rows.filter(hasNicknameTask)
  if (renamed.length === 0 || (await isRenamingEnabled(change, service.id))) return rows
  await saveServiceAccounts(change, renamed.map(withoutNicknameTask))
  return rows.map(withoutNicknameTask)
}
