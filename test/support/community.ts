import { uniq } from 'es-toolkit'
import { createUser } from '../../server/accounts/users.ts'
import { createCharacter } from '../../server/characters/manage.ts'
import { setUserPermissions } from '../../server/permissions/grants.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { nameKey } from '../../server/platform/text.ts'
import { assignStates, loadGuestState } from '../../server/states/assign.ts'
import type { TestServer } from './server.ts'

const organization = (id: string, name: string) => ({ id, name, ticker: name.slice(0, 4).toUpperCase() })

/** The usernames on a page of users, in its order. */
export const usernames = ({ nodes }): string[] => nodes.map(({ username }) => username)

export const HOME = organization('99000001', 'Home Alliance')
export const ENEMY = organization('99000002', 'Enemy Alliance')
export const MILITIA = organization('500001', 'Militia')

/** Where a character can be, in the form that `createCharacter` and `updateCharacter` take. */
export const AT = {
  home: { corporation: organization('98000001', 'Home Corp'), alliance: HOME, faction: null },
  miners: { corporation: organization('98000002', 'Miner Corp'), alliance: HOME, faction: null },
  enemy: { corporation: organization('98000003', 'Enemy Corp'), alliance: ENEMY, faction: null },
  militia: { corporation: organization('98000004', 'Militia Corp'), alliance: null, faction: MILITIA },
}

export type Place = keyof typeof AT

/** Returns functions that create and read test data as the superuser. Those that create something return it. */
export function createCommunityBuilder({ admin, app }: Pick<TestServer, 'admin' | 'app'>) {
  let nextCharacterId = 90_000_000

  return {
    /**
     * A user with a character at each given place, named "ada 1", "ada 2"… The first is the main. Tests need many
     * users, so this makes one in a single change, without the API and so without entries in the audit log.
     */
    user: (username: string, places: Place[] = [], { permissions, ...fields }: any = {}) =>
      app.change(OPERATOR, async (): Promise<any> => {
        const user = await createUser(app, OPERATOR, { username, ...fields })
        const ownerId = String(user.id)
        const characterIds: string[] = []
        for (const [index, place] of places.entries()) {
          const id = String(nextCharacterId++)
          await createCharacter(app, OPERATOR, {
            id,
            name: `${username} ${index + 1}`,
            ownerId,
            ...AT[place],
          })
          characterIds.push(id)
        }
        if (permissions) await setUserPermissions(app, OPERATOR, user.id, permissions)
        return { id: ownerId, username: user.username, characterIds }
      }),

    /** Makes what `user` makes for each entry, but with a few statements for all of them together. */
    users: (placesByName: Record<string, readonly Place[]>, permissions: string[] = []) =>
      app.change(OPERATOR, async (change): Promise<any[]> => {
        const { prisma, now } = change
        const stateId = (await loadGuestState(change)).id
        const rows = await prisma.user.createManyAndReturn({
          data: Object.keys(placesByName).map((username) => ({
            username,
            usernameKey: nameKey(username),
            stateId,
            permissions,
            joinedAt: now,
          })),
        })
        const characters = rows.flatMap(({ id: ownerId, username }) =>
          placesByName[username]!.map((place, index) => ({
            id: String(nextCharacterId++),
            name: `${username} ${index + 1}`,
            ownerId,
            corporationId: AT[place].corporation.id,
            allianceId: AT[place].alliance?.id,
            factionId: AT[place].faction?.id,
          })),
        )
        const organizations = uniq(Object.values(placesByName).flat()).flatMap((place) =>
          Object.entries(AT[place]).flatMap(([kind, fields]): any => (fields ? { kind, ...fields } : [])),
        )
        await prisma.organization.createMany({ data: organizations, skipDuplicates: true })
        await prisma.character.createMany({ data: characters })

        const ids = rows.map(({ id }) => id)
        await change.query(
          'UPDATE users SET main_character_id = (SELECT min(id) FROM characters WHERE owner_id = users.id) WHERE id = ANY($1)',
          [ids],
        )
        for (const { id, username } of rows)
          change.emit({ type: 'user_created', userId: id, data: { username } })
        await assignStates(change, ids)
        return rows.map(({ id, username }) => ({
          id: String(id),
          username,
          characterIds: characters.filter(({ ownerId }) => ownerId === id).map((character) => character.id),
        }))
      }),

    async state(name: string, priority: number, { permissions, ...fields }: any = {}) {
      const { state } = await admin.mutate('createState', { name, priority, ...fields }, 'state { id name }')
      if (permissions) await admin.mutate('setStatePermissions', { stateId: state.id, permissions })
      return state
    },

    async group(name: string, { permissions, members = [], ...fields }: any = {}) {
      const { group } = await admin.mutate('createGroup', { name, ...fields }, 'group { id name }')
      if (permissions) await admin.mutate('setGroupPermissions', { groupId: group.id, permissions })
      for (const { id } of members) await admin.mutate('addGroupMember', { groupId: group.id, userId: id })
      return group
    },

    /** A bundled kind needs no prefix. */
    async filter(kind: string, config: object, fields: object = {}) {
      const input = { kind: kind.includes('.') ? kind : `filters.${kind}`, name: kind, config, ...fields }
      return (await admin.mutate('createFilter', input, 'filter { id name }')).filter
    },

    /** Creates an auto group with this name, or turns an existing group into an auto group. */
    async smartGroup(group: string | { id: string }, filters: { id: string }[], fields: object = {}) {
      const target = typeof group === 'string' ? { name: group } : { groupId: group.id }
      const input = { ...target, filterIds: filters.map(({ id }) => id), isAuto: true, ...fields }
      return (await admin.mutate('createSmartGroup', input, 'smartGroup { id name }')).smartGroup
    },

    async run({ id }: { id: string }) {
      return (await admin.mutate('runSmartGroup', { id }, 'run { checked added removed held }')).run
    },

    /** Some fields of a user, as the superuser sees them. */
    async read({ id }: { id: string }, selection: string) {
      return (await admin.query(`query ($id: ID) { user(id: $id) { ${selection} } }`, { id })).user
    },

    /** A filter's outcome and message for each user, by username, such as "PASS: State is Member". */
    async audit({ id }: { id: string }): Promise<Record<string, string>> {
      const { users } = await admin.query(
        'query ($id: ID!) { users { nodes { username filterAudit(filterId: $id) { outcome message } } } }',
        { id },
      )
      return Object.fromEntries(
        users.nodes.map(({ username, filterAudit }) => [
          username,
          `${filterAudit.outcome}: ${filterAudit.message}`,
        ]),
      )
    },

    /** The usernames of a group's members, sorted. */
    async members({ id }: { id: string }): Promise<string[]> {
      const query = 'query ($id: ID) { group(id: $id) { members(first: 1000) { nodes { username } } } }'
      return (await admin.query(query, { id })).group.members.nodes.map(({ username }) => username).toSorted()
    },
  }
}
