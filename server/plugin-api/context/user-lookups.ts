// The reads about many users at once. Each takes a few statements, however many users it is asked about.
import type { Users } from '@muster-auth/sdk'
import { compact, pick, uniq } from 'es-toolkit'
import { toPluginUser } from '../../accounts/plugin-user.ts'
import { loadFilterCatalogue } from '../../filter-engine/catalogue.ts'
import { FactLoader } from '../../filter-engine/facts.ts'
import { listPermissions } from '../../permissions/catalogue.ts'
import { loadEffectivePermissions } from '../../permissions/effective-permissions.ts'
import { USER_COLUMNS } from '../../platform/database/columns.ts'
import type { User } from '../../platform/database/generated/client.ts'
import { usersById } from '../../platform/graphql/user-loader.ts'
import { listNameKeys } from '../../platform/text.ts'
import { rowId } from '../../platform/validation.ts'
import type { PluginRuntime } from './runtime.ts'

type UserLookups = Pick<Users, 'getMany' | 'findByNames' | 'facts' | 'permissions'>

export const createUserLookups = ({ getApp, withDb }: PluginRuntime): UserLookups => ({
  async getMany(ids) {
    const users = compact(await withDb(async (db) => usersById(ids.map(rowId), db)))
    return new Map(users.map((user) => [String(user.id), toPluginUser(user)]))
  },

  async findByNames(usernames) {
    const keys = usernames.flatMap(listNameKeys).filter((key) => !key.includes('\0'))
    const users = await withDb((db) =>
      db.query<User>(`SELECT ${USER_COLUMNS} FROM users u WHERE username_key = ANY($1)`, [keys]),
    )
    const byKey = new Map(users.map((user) => [user.usernameKey, toPluginUser(user)]))
    return new Map(
      usernames.flatMap((name) => {
        const user = listNameKeys(name)
          .map((key) => byKey.get(key))
          .find(Boolean)
        return user ? [[name, user]] : []
      }),
    )
  },

  facts: (ids, needs) =>
    withDb(async (db) => {
      const loader = new FactLoader(db, await loadFilterCatalogue(db, getApp().plugins), needs)
      const users = await loader.load(uniq(ids.map(rowId)))
      return new Map(
        users.map((user) => [
          user.id,
          { id: user.id, username: user.username, isActive: user.isActive, ...pick(user, needs) },
        ]),
      )
    }),

  permissions: (ids) =>
    withDb(async (db) => {
      const users = [...(await loadEffectivePermissions(db, ids.map(rowId))).values()]
      const all = users.some(({ isSuperuser }) => isSuperuser) ? await listPermissions(getApp()) : []
      return new Map(
        users.map(({ userId, isActive, isSuperuser, permissions }) => [
          String(userId),
          new Set(isActive ? (isSuperuser ? all.map(({ name }) => name) : permissions) : []),
        ]),
      )
    }),
})
