import type { Prisma } from '../platform/database/generated/client.ts'

/** Selects the active users who hold a permission, by any path. */
export function permissionHolders(name: string): Prisma.UserWhereInput {
  const has = { permissions: { has: name } }
  return {
    isActive: true,
    OR: [{ isSuperuser: true }, has, { state: has }, { memberships: { some: { group: has } } }],
  }
}
