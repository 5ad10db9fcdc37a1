import { uniq } from 'es-toolkit'
import type { App } from '../app.ts'
import { orderByKeys, keyList, type SharedBatchLoader } from '../database/batches.ts'
import { STANDARD_TYPE, USER_COLUMNS } from '../database/columns.ts'
import type { User } from '../database/generated/client.ts'
import { DELETED_ROW } from './deleted-rows.ts'

const deletedUser = (id: number): User => ({
  ...DELETED_ROW,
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
  isHalfRegistered: false,
  isStaff: false,
  isSuperuser: false,
  permissions: [],
  stateId: -1,
  mainCharacterId: null,
  joinedAt: new Date(0),
  lastLoginAt: null,
  sessionGeneration: 0,
})

const USERS_BY_ID_SQL = `SELECT ${USER_COLUMNS} FROM users u WHERE id = ANY(${keyList('int')})`

export const usersById: SharedBatchLoader<number, User | undefined> = async (ids, db) =>
  orderByKeys(ids, await db.prepared.query<User>(USERS_BY_ID_SQL, [uniq(ids)]), ({ id }) => id)

/** Events and history outlive their users. For a deleted user, this returns a placeholder with the same id. */
export const loadUserOrPlaceholder = async (app: App, id: number): Promise<User> =>
  (await app.db.load(usersById, id)) ?? deletedUser(id)
