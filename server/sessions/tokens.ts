import { z } from 'zod'
import { notifyLoginMethodAdded } from '../accounts/login-methods.ts'
import { assertRecentLogin } from '../accounts/recent-login.ts'
import { visibleGroups } from '../groups/visibility.ts'
import { assertAuthorityOverUser, beyondAuthority } from '../permissions/authority.ts'
import { listPermissions } from '../permissions/catalogue.ts'
import { can, type Actor } from '../platform/access/actor.ts'
import { BASIC_SCOPES } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import type { ApiToken } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { TOKEN_PREFIX } from '../platform/http/authorization.ts'
import { hashSecret, randomSecret } from '../platform/secrets.ts'
import { rowIds, singleLineText, validateFields, type Optional } from '../platform/validation.ts'

const tokenFields = z.object({
  name: singleLineText(100).min(1),
  scopes: z.array(z.string()).optional(),
  groupIds: rowIds.refine((ids) => ids.length > 0, 'Name at least one group, or leave it out').optional(),
  expiresAt: z.date().optional(),
})

export interface IssuedToken {
  readonly token: ApiToken
  /** The database stores only the hash of the secret. */
  readonly secret: string
}

export function createToken(
  app: App,
  actor: Actor,
  userId: number,
  input: Optional<z.input<typeof tokenFields>>,
): Promise<IssuedToken> {
  const { name, scopes, groupIds = [], expiresAt = null } = validateFields(tokenFields, input)
  assertRecentLogin(app, actor)
  return app.change(actor, async (change) => {
    if (expiresAt && expiresAt <= change.now)
      refuse('invalid', 'The expiry must be in the future.', 'expiresAt')
    const parentExpiry = actor.credential?.kind === 'token' ? actor.credential.expiresAt : null
    if (parentExpiry && !(expiresAt && expiresAt <= parentExpiry)) {
      beyondAuthority('A token cannot make one that outlives it.', 'expiresAt')
    }
    const known = [...Object.keys(BASIC_SCOPES), ...(await listPermissions(change)).map((each) => each.name)]
    const unknown = scopes?.filter((scope) => !known.includes(scope)) ?? []
    if (unknown.length > 0)
      refuse('unknown_scope', `There is no such scope: ${unknown.join(', ')}.`, 'scopes')
    const where = { AND: [{ id: { in: groupIds } }, visibleGroups(actor, 'look-up')] }
    if ((await change.prisma.group.count({ where })) < groupIds.length) notFound('group', 'groupIds')

    const secret = TOKEN_PREFIX + randomSecret()
    const token = await change.prisma.apiToken.create({
      data: {
        userId,
        name,
        secretHash: hashSecret(secret),
        isLimited: scopes !== undefined,
        scopes: [...new Set(scopes)],
        groupIds,
        createdAt: change.now,
        expiresAt,
      },
    })
    change.emit({ type: 'token_created', userId, data: { tokenId: String(token.id) } })
    if (actor.credential?.kind === 'session')
      await notifyLoginMethodAdded(change, userId, `The API token "${name}"`)
    return { token, secret }
  })
}

/**
 * A user may revoke their own tokens, but a limited token may revoke only itself. With `users.manage`, an actor may
 * also revoke the tokens of users whom they outrank.
 */
export function revokeToken(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    const { userId } = (await change.prisma.apiToken.findUnique({ where: { id } })) ?? notFound('token')
    const { credential } = actor
    const isOwn = actor.userId === userId && (!credential?.isLimited || credential.id === String(id))
    if (!isOwn) {
      if (!can(actor, 'users.manage')) notFound('token')
      await assertAuthorityOverUser(change, userId)
    }
    await change.prisma.apiToken.delete({ where: { id } })
    change.emit({ type: 'token_revoked', userId, data: { tokenId: String(id) } })
    return id
  })
}
