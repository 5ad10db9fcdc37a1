// Brings the keys of stored usernames, login fields and addresses up to date after an upgrade.
import { chunk } from 'es-toolkit'
import { clearAlert, raiseAlert } from '../notifications/alerts.ts'
import { MUSTER_ACTOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Contact, User } from '../platform/database/generated/client.ts'
import { nameKey } from '../platform/text.ts'

const ALERT_KIND = 'equal_names'
const USERS_PER_CHANGE = 200
const MAX_LISTED_CONFLICTS = 20

const describeConflict = (user: User, other: User, what: string) =>
  `${user.username} (user ${user.id}) and ${other.username} (user ${other.id}) have the same ${what}.`

async function updateLoginKey({ prisma }: Change, user: User, column: 'usernameKey' | 'loginKey') {
  const key = nameKey(user[column] ?? '')
  if (!key || key === user[column]) return []
  const other = await prisma.user.findFirst({
    where: { id: { not: user.id }, OR: [{ usernameKey: key }, { loginKey: key }] },
  })
  if (other) return [describeConflict(user, other, 'login name')]
  await prisma.user.update({ where: { id: user.id }, data: { [column]: key } })
  return []
}

async function updateContactKey({ prisma }: Change, user: User, contact: Contact) {
  const { id, kind, verifiedAt } = contact
  const addressKey = nameKey(contact.address)
  if (addressKey === contact.addressKey) return []
  const equal = await prisma.contact.findMany({ where: { kind, addressKey }, include: { user: true } })
  const other = verifiedAt && equal.find((each) => each.verifiedAt && each.userId !== user.id)
  if (other) return [describeConflict(user, other.user, `address, ${contact.address}`)]

  // If the user has both spellings of one address, one is enough.
  const twin = equal.find(({ userId }) => userId === user.id)
  if (twin) await prisma.contact.delete({ where: { id: verifiedAt && !twin.verifiedAt ? twin.id : id } })
  await prisma.contact.updateMany({ where: { id }, data: { addressKey } })
  return []
}

/** Returns a sentence for each key that stays as it is, because another user has the new one. */
async function updateKeysOfUsers(change: Change, userIds: number[]): Promise<string[]> {
  const allConflicts: string[] = []
  const query = {
    where: { id: { in: userIds } },
    include: { contacts: true },
    orderBy: { id: 'asc' },
  } as const
  for (const user of await change.prisma.user.findMany(query)) {
    const conflicts = [
      ...(await updateLoginKey(change, user, 'usernameKey')),
      ...(await updateLoginKey(change, user, 'loginKey')),
    ]
    for (const contact of user.contacts) conflicts.push(...(await updateContactKey(change, user, contact)))
    if (conflicts.length === 0) await change.prisma.outdatedNameKey.deleteMany({ where: { userId: user.id } })
    allConflicts.push(...conflicts)
  }
  return allConflicts
}

/** Accounts whose names have become equal are both kept, and are reported until an admin has told them apart. */
export async function updateNameKeys(app: App): Promise<void> {
  const userIds = (await app.db.tuples<[number]>('SELECT user_id FROM outdated_name_keys ORDER BY 1')).flat()
  if (userIds.length === 0) return
  const conflicts: string[] = []
  for (const batch of chunk(userIds, USERS_PER_CHANGE))
    conflicts.push(...(await app.change(MUSTER_ACTOR, (change) => updateKeysOfUsers(change, batch))))
  if (conflicts.length === 0) return clearAlert(app, ALERT_KIND)

  const title = 'Some accounts have the same name or address in two spellings'
  app.log.warn({ conflicts }, title)
  const message = [
    ...conflicts.slice(0, MAX_LISTED_CONFLICTS),
    ...(conflicts.length > MAX_LISTED_CONFLICTS ? ["The server's log lists more."] : []),
    'Each account still works with its own spelling. Rename one of each pair, or change its address.',
  ].join('\n')
  await raiseAlert(app, { kind: ALERT_KIND, title, message })
}
