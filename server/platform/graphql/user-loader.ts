import type { User } from '../database/generated/client.ts'
import { STANDARD_TYPE } from '../settings/accounts.ts'
import type { Batch } from './context.ts'

const deletedUser = (id: number): User => ({
  id,
  username: `deleted user ${id}`,
  usernameKey: '',
  email: null,
  phone: null,
  type: STANDARD_TYPE,
  typeFields: {},
  loginKey: null,
  activationDueAt: null,
  firstName: '',
  lastName: '',
  language: '',
  isActive: false,
  isStaff: false,
  isSuperuser: false,
  permissions: [],
  stateId: -1,
  mainCharacterId: null,
  joinedAt: new Date(0),
  lastLoginAt: null,
  sessionGeneration: 0,
})

/** For events and history, which outlive their users. A deleted user has an id and a name that says so. */
export const usersEvenIfDeleted: Batch<number, User> = async (ids, { app }) => {
  const found = await app.db.prisma.user.findMany({ where: { id: { in: [...new Set(ids)] } } })
  const users = new Map(found.map((user) => [user.id, user]))
  return ids.map((id) => users.get(id) ?? deletedUser(id))
}
