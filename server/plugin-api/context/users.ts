import type { LinkedIdentity, UserQuery, Users } from '@muster-auth/sdk'
import { omit } from 'es-toolkit'
import { z } from 'zod'
import { findVerifiedPrimaryEmail } from '../../accounts/ownership.ts'
import { isPlaceholderEmail, whereEmailStatus } from '../../accounts/placeholders.ts'
import { toPluginUser } from '../../accounts/plugin-user.ts'
import { emailAddress, replaceEmails } from '../../accounts/primary-email.ts'
import { LINKED_IDENTITY_COLUMNS } from '../../login/identity.ts'
import { notify } from '../../notifications/notify.ts'
import { assertAuthorityOverUser } from '../../permissions/authority.ts'
import { permissionHolders } from '../../permissions/holders.ts'
import { refusalCode } from '../../platform/errors.ts'
import { rowId, validate } from '../../platform/validation.ts'
import type { PluginRuntime } from './runtime.ts'
import { createUserLookups } from './user-lookups.ts'

const DEFAULT_LIMIT = 1000

export function createUsersApi(runtime: PluginRuntime): Users {
  const { pluginId, getApp, withDb, change, changeAsCaller, getOrigin } = runtime
  const isRealEmail = (email: string | null) => email !== null && !isPlaceholderEmail(getApp(), email)
  const toConditions = ({ ids, groupId, stateId, permission, emailStatus }: UserQuery) => [
    { id: { in: ids?.map(rowId) } },
    groupId === undefined ? {} : { memberships: { some: { groupId: rowId(groupId) } } },
    stateId === undefined ? {} : { stateId: rowId(stateId) },
    permission === undefined ? {} : permissionHolders(permission),
    emailStatus ? whereEmailStatus(getApp(), emailStatus) : {},
  ]

  return {
    ...createUserLookups(runtime),

    async get(id) {
      const user = await withDb(({ prisma }) => prisma.user.findUnique({ where: { id: rowId(id) } }))
      return user ? toPluginUser(user) : undefined
    },

    async list({ after, limit = DEFAULT_LIMIT, ...query } = {}) {
      const where = { AND: toConditions(query), id: { gt: after === undefined ? undefined : rowId(after) } }
      const users = await withDb(({ prisma }) =>
        prisma.user.findMany({ where, orderBy: { id: 'asc' }, take: limit }),
      )
      return users.map(toPluginUser)
    },

    count: async (query = {}) =>
      withDb(({ prisma }) => prisma.user.count({ where: { AND: toConditions(query) } })),

    isPlaceholderEmail: (email) => isPlaceholderEmail(getApp(), email),

    filterEditable: (userIds) =>
      changeAsCaller(async (tx) => {
        if (tx.actor.isSuperuser) return [...userIds]
        const editable: string[] = []
        for (const id of userIds) {
          try {
            await assertAuthorityOverUser(tx, rowId(id))
            editable.push(id)
          } catch (error) {
            if (!['beyond_authority', 'not_found'].includes(refusalCode(error) ?? '')) throw error
          }
        }
        return editable
      }),

    async setEmails(changes) {
      if (new Set(changes.map(({ userId }) => userId)).size < changes.length) {
        throw new Error('setEmails was given two addresses for one user')
      }
      const requested = changes.map(({ userId, email, ifStill }) => ({
        ...validate(z.object({ email: emailAddress.nullable() }), { email }),
        userId: rowId(userId),
        ifStill,
      }))
      const replaced = await changeAsCaller(async (tx) => {
        const where = { id: { in: requested.map(({ userId }) => userId) } }
        const users = await tx.prisma.user.findMany({ where, select: { id: true, email: true } })
        const oldEmails = new Map(users.map(({ id, email }) => [id, email]))
        const applicable = requested.filter(({ userId }) => oldEmails.has(userId))
        // A real address can reset a password, so giving or taking one is an edit of the account.
        for (const { userId, email } of tx.actor.isSuperuser ? [] : applicable) {
          if (isRealEmail(email) || isRealEmail(oldEmails.get(userId) ?? null))
            await assertAuthorityOverUser(tx, userId)
        }
        return tx.attempt(() => replaceEmails(tx, applicable))
      })
      return replaced.map(({ userId }) => String(userId))
    },

    getVerifiedEmail: (id) => withDb((db) => findVerifiedPrimaryEmail(db, rowId(id))),

    async identities(userIds) {
      const rows = await withDb((db) =>
        db.query<LinkedIdentity & { userId: number }>(
          `SELECT user_id AS "userId", ${LINKED_IDENTITY_COLUMNS} FROM identities WHERE user_id = ANY($1) ORDER BY backend_id`,
          [userIds.map(rowId)],
        ),
      )
      const byUser = Map.groupBy(rows, ({ userId }) => String(userId)).entries()
      return new Map(byUser.map(([id, identities]) => [id, identities.map((row) => omit(row, ['userId']))]))
    },

    notify: (userIds, { kind, title, message }) =>
      change(async (tx) => {
        const users = await tx.tuples<[number]>('SELECT id FROM users WHERE id = ANY($1)', [
          userIds.map(rowId),
        ])
        await notify(
          tx,
          users.map(([userId]) => ({ userId, kind, title, message })),
        )
      }),

    reportChange: (userIds) =>
      change(async (tx) => {
        const ids = [...new Set(userIds)].map(rowId)
        for (const userId of ids) {
          tx.emit({ type: 'plugin_data_changed', userId, data: { pluginId }, origin: getOrigin(ids, userId) })
        }
      }),
  }
}
