import { declareNode } from '../../nodes/declare.ts'
import { can } from '../../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../../platform/access/permissions.ts'
import type { Organization } from '../../platform/database/generated/client.ts'
import { toSearchKey } from '../../platform/database/search.ts'
import { FOLLOWS_PARENT, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { connectionType, pageArgs, paginate, TEXT_KEY } from '../../platform/graphql/pagination.ts'
import { toPageSql } from '../../platform/page-window.ts'

const MATCHING = `FROM organizations WHERE (search_key(name) LIKE $1 OR search_key(ticker) LIKE $1)
  AND ($2::text IS NULL OR kind::text = $2) AND ($3::text[] IS NULL OR id = ANY($3))`

export function organizationSchema(builder: Builder): void {
  const OrganizationKind = builder.enumType('OrganizationKind', {
    description: 'The kinds of organization in EVE.',
    values: {
      CORPORATION: { value: 'corporation' },
      ALLIANCE: { value: 'alliance' },
      FACTION: { value: 'faction' },
    },
  } as const)

  const OrganizationType = builder.prismaObject('Organization', {
    ...FOLLOWS_PARENT,
    description: 'A corporation, alliance or faction.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Its EVE id.' }),
      kind: t.expose('kind', { type: OrganizationKind }),
      name: t.exposeString('name'),
      ticker: t.exposeString('ticker', { description: 'Empty for a faction.' }),
    }),
  })

  declareNode(builder, OrganizationType, {
    find: (id, { app }) => app.db.prisma.organization.findUnique({ where: { id } }),
    canSee: (_row, { actor }) => can(actor, ...SEE_COMMUNITY),
  })

  const OrganizationConnection = connectionType(builder, 'Organization', OrganizationType)
  builder.queryField('organizations', (t) =>
    t.field({
      type: OrganizationConnection,
      description: 'The organizations that Muster knows, by id.',
      authScopes: requirePermission(...SEE_COMMUNITY),
      args: {
        ...pageArgs(t.arg),
        search: t.arg.string({ description: 'Part of a name or ticker.' }),
        kind: t.arg({ type: OrganizationKind }),
        ids: t.arg.idList({ description: 'Only these.' }),
      },
      resolve: async (_root, { search, kind, ids, ...args }, context) => {
        const { db } = context.app
        const values = [`%${await toSearchKey(db, search)}%`, kind, ids]
        return paginate(args, context, {
          keyType: TEXT_KEY,
          key: ({ id }: Organization) => id,
          fetch(window) {
            const page = toPageSql(window, values)
            return db.query<Organization>(
              `SELECT id, kind, name, ticker ${MATCHING} ${page.sql}`,
              page.values,
            )
          },
          count: async () =>
            (await db.tuples<[number]>(`SELECT count(*)::int ${MATCHING}`, values))[0]?.[0] ?? 0,
        })
      },
    }),
  )
}
