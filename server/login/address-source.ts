// Decides whether a backend may replace a user's primary address, by who has set that address.
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import { nameKey } from '../platform/validation.ts'
import { getBackendActor, type Backend } from './backends.ts'

/**
 * An identity replaces only an address that came from it. Otherwise whoever adds an identity to an account would get
 * the account's reset links.
 */
export async function canReplaceEmail(
  app: App,
  { prisma }: Db,
  backend: Backend,
  { id: userId, username, email }: User,
): Promise<boolean> {
  if (!email || isPlaceholderEmail(app, email)) return true
  const link = await prisma.identity.findFirst({ where: { userId, backendId: backend.id } })
  if (!link) return false
  if (backend.definition.linkExisting === 'username' && nameKey(link.username) === nameKey(username))
    return true
  const latest = await prisma.emailChange.findFirst({ where: { userId }, orderBy: { id: 'desc' } })
  return latest?.actorName === getBackendActor(backend).name && latest.createdAt >= link.createdAt
}

/** Records that the backend has taken over the address by which it found the account, so that it can update it. */
export async function adoptEmail(
  change: Change,
  backend: Backend,
  { id: userId, email }: User,
): Promise<void> {
  const actorName = getBackendActor(backend).name
  await change.prisma.emailChange.create({
    data: { userId, oldEmail: email, newEmail: email, actorName, createdAt: change.now },
  })
}
