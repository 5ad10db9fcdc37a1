import {
  defineFilter,
  definePlugin,
  eveApi,
  eveConsumerApi,
  provideApi,
  z,
  type Plugin,
} from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import type { EveSettings } from '../../../plugins/eve/index.ts'
import { insertTokens } from '../../../plugins/eve/tokens/store.ts'
import { waitUntilIdle } from '../../../server/testing/wait-until-idle.ts'
import { ASSETS_SCOPE, SKILLS_SCOPE } from '../../support/eve/esi-routes.ts'
import { startWithEve } from './support.ts'

/** Requires the scope for skills, asks volunteers for assets, and has a filter that passes those who have granted skills. */
export const consumer = definePlugin({
  id: 'acme',
  migrations: [{ name: 'granted', sql: 'CREATE TABLE granted (id text PRIMARY KEY)' }],
  filters: [
    defineFilter({
      id: 'granted',
      name: 'Granted',
      description: 'A character has granted skills.',
      config: z.object({}),
      needs: ['characters'],
      async auditFilter(users, _config, { sql }) {
        const ids = new Set((await sql<{ id: string }>`TABLE granted`).map(({ id }) => id))
        return new Map(
          users.map(({ id, characters }) => [
            id,
            { check: characters.some((each) => ids.has(each.id)), message: '' },
          ]),
        )
      },
    }),
  ],
  provides: [
    provideApi(eveConsumerApi, ({ sql, users, characters }) => ({
      listScopeRequests: async (language) => [
        { scope: SKILLS_SCOPE, reason: language === 'ru' ? 'Для доктрин.' : 'For doctrines.' },
        { scope: ASSETS_SCOPE, reason: 'To count ships.', isOptional: true },
      ],
      async handleGrantChanges(grants) {
        const ids = [...grants.keys()]
        await sql`DELETE FROM granted WHERE id = ANY(${ids})`
        await sql`INSERT INTO granted SELECT unnest(${ids.filter((id) => grants.get(id)!.scopes.includes(SKILLS_SCOPE))}::text[])`
        await users.reportChange([...(await characters.owners(ids)).values()])
      },
    })),
  ],
})

/** Like `startWithEve`, with `consumer` and the helpers that tests of tokens need. */
export async function startWithConsumer(settings: Partial<EveSettings> = {}, otherPlugins: Plugin[] = []) {
  const world = await startWithEve(settings, [...otherPlugins, consumer])
  const { server, eve, clock, make, plugin, context } = world
  const api = server.app.plugins.contextOf(consumer).use(eveApi)!
  const settle = () => waitUntilIdle(server.app, 60_000)

  /** Stores a new token for each character, as an import does. */
  function importTokens(
    users: { id: string; characterIds: string[] }[],
    scopes = [SKILLS_SCOPE, ASSETS_SCOPE],
  ) {
    const tokens = users.flatMap(({ id: userId, characterIds }) =>
      characterIds.map((characterId) => ({
        characterId,
        userId,
        ownerHash: eve.characters.get(characterId)!.owner,
        scopes,
        refreshToken: eve.sso.issue(characterId, scopes),
      })),
    )
    const checkTokens = plugin.jobs!.find(({ id }) => id === 'check-tokens')
    return insertTokens({ ...context, jobs: { checkTokens } } as any, tokens)
  }

  return {
    ...world,
    api,
    settle,
    importTokens,

    /** Moves the clock on, and waits for the checks that have come due. */
    pass: (milliseconds: number) => (clock.advance(milliseconds), settle()),
    scopesOf: async (id: string) => (await api.getGrants([id])).get(id)?.scopes,
    getSkills: (characterId: string) =>
      api.request({ path: `/characters/${characterId}/skills`, token: { characterId, scope: SKILLS_SCOPE } }),

    /** Makes users whose characters are proven and have a token each. */
    addMembers: async (count: number, characterCount = 1) => {
      const places = range(characterCount).map(() => 'home' as const)
      const users = await make.users(
        Object.fromEntries(range(count).map((number) => [`pilot${number}`, places])),
      )
      for (const { characterIds } of users) for (const id of characterIds) eve.put(id)
      await server.app.db.query(`UPDATE characters SET owner_hash = 'owner of ' || id`)
      await importTokens(users)
      return users
    },
  }
}
