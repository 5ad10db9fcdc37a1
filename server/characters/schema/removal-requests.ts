import { z } from 'zod'
import type { AltRemovalRequest } from '../../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, LOGGED_IN, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import { connectionType, includedInPage, pageArgs, paginate } from '../../platform/graphql/pagination.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { toPageQuery } from '../../platform/page-window.ts'
import { eveId } from '../../platform/validation.ts'
import { approveAltRemoval, rejectAltRemoval } from '../removal-requests.ts'
import { canSeeAlts } from '../visibility.ts'

const REQUEST_KEY = z.object({ createdAt: z.iso.datetime(), characterId: eveId })

export function removalRequestSchema(builder: Builder): void {
  const authScopes = requirePermission('characters.manage')

  const RequestType = builder.prismaObject('AltRemovalRequest', {
    ...FOLLOWS_PARENT,
    description: "A user's waiting request to take an alt off their account.",
    fields: (t) => ({
      character: t.relation('character'),
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, { app }) => loadUserOrPlaceholder(app, userId),
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
    }),
  })

  builder.prismaObjectField('Character', 'removalRequest', (t) =>
    t.relation('removalRequest', {
      nullable: true,
      description: "Its owner's request to remove it, if one is waiting.",
      authScopes: ({ ownerId }, _args, { actor }) => canSeeAlts(actor, ownerId),
    }),
  )

  const RequestConnection = connectionType(builder, 'AltRemovalRequest', RequestType)
  builder.queryFields((t) => ({
    altRemovalNeedsApproval: t.boolean({
      description: 'Whether `removeCharacter` only files a request.',
      authScopes: LOGGED_IN,
      resolve: (_root, _args, { app }) => app.config.characters.altRemovalNeedsApproval,
    }),
    altRemovalRequests: t.field({
      type: RequestConnection,
      description: 'The waiting requests to remove an alt, oldest first.',
      authScopes,
      args: pageArgs(t.arg),
      resolve: (_root, page, context, info) => {
        const { altRemovalRequest } = context.app.db.prisma
        return paginate(page, context, {
          keyType: REQUEST_KEY,
          key: ({ createdAt, characterId }: AltRemovalRequest) => ({
            createdAt: createdAt.toISOString(),
            characterId,
          }),
          fetch: (window) =>
            altRemovalRequest.findMany({
              ...includedInPage(context, info),
              ...toPageQuery(window, { createdAt: 'asc', characterId: 'asc' }),
            }),
          count: () => altRemovalRequest.count(),
        })
      },
    }),
  }))

  mutation(builder, 'approveAltRemoval', {
    description: "Approves a request to remove an alt, which takes the character off its owner's account.",
    authScopes,
    input: (t) => ({ characterId: t.id({ required: true }) }),
    returns: ['character', 'Character'],
    run: ({ characterId }, { app, actor }) => approveAltRemoval(app, actor, characterId),
  })

  mutation(builder, 'rejectAltRemoval', {
    description: 'Rejects a request to remove an alt. The character stays on the account.',
    authScopes,
    input: (t) => ({
      characterId: t.id({ required: true }),
      reason: t.string({ description: 'The user is told this.' }),
    }),
    returns: ['character', 'Character'],
    run: ({ characterId, reason }, { app, actor }) => rejectAltRemoval(app, actor, characterId, { reason }),
  })
}
