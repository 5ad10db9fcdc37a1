import { sumBy } from 'es-toolkit'
import { AT } from '../community.ts'
import { CHARACTER_ROUTES } from './character-routes.ts'
import { findIds, findNames, STATIC_ROUTES } from './static-routes.ts'
import { DOOMHEIM, failure, ok, type Pilot, type Universe } from './universe.ts'

export const SKILLS_SCOPE = 'esi-skills.read_skills.v1'
export const ASSETS_SCOPE = 'esi-assets.read_assets.v1'

export interface RouteRequest extends Universe {
  /** The first id in the path. */
  id: string
  /** The character whose token was sent, on a route with a scope. */
  pilot: Pilot
  /** The list that was posted. */
  list: any[]
}

/** A route of the fake ESI. The fake does its tokens, limits, caching and paging. */
export interface EsiRoute {
  /** A request needs a token with this scope. If the path has a `{character_id}`, it must be that character's token. */
  scope?: string
  /** The group of rate limits. Without it, the route counts towards the error limit. */
  group?: string
  cacheSeconds?: number
  /** The answer is a list that is served in pages. */
  isPaged?: boolean
  /** What a POST must bring: a list of unique values of this type, and at most this many. */
  takes?: [type: 'number' | 'string', maxLength: number]
  /** Returns `ok(body)` or `failure(status, error)`. `cachedAs` lists the cache keys if parts are cached separately. */
  answer(request: RouteRequest): { status: number; body: any; cachedAs?: string[] }
}

const FOUNDED = '2020-01-01T00:00:00Z'

const toNumericId = (organization) => (organization ? Number(organization.id) : undefined)

const organizationRoute = (kind: string, fields: object): EsiRoute => ({
  cacheSeconds: 3600,
  answer({ id, organizations }) {
    const found = organizations.get(id)
    if (found?.kind !== kind) return failure(404, 'Not found')
    return ok({
      name: found.name,
      ticker: found.ticker,
      creator_id: 90_000_000,
      date_founded: FOUNDED,
      ...fields,
    })
  },
})

/** The routes by method and path, as ESI's specification writes them. A test can add more to `esi.routes`. */
export const ESI_ROUTES: Readonly<Record<string, EsiRoute>> = {
  ...CHARACTER_ROUTES,
  ...STATIC_ROUTES,
  'GET /characters/{character_id}': {
    cacheSeconds: 86_400,
    answer({ id, characters }) {
      const pilot = characters.get(id)
      if (!pilot || pilot.deleted)
        return failure(404, pilot ? 'Character has been deleted!' : 'Character not found')
      const traits = {
        birthday: FOUNDED,
        bloodline_id: 1,
        race_id: 1,
        gender: 'female',
        achievement_score: 0,
      }
      return ok({ name: pilot.name, corporation_id: toNumericId(AT[pilot.at].corporation), ...traits })
    },
  },
  'GET /corporations/{corporation_id}': organizationRoute('corporation', {
    ceo_id: 90_000_000,
    member_count: 1,
    tax_rate: 0.1,
  }),
  'GET /corporations/{corporation_id}/members': {
    scope: 'esi-corporations.read_corporation_membership.v1',
    group: 'corp-member',
    cacheSeconds: 3600,
    answer({ id, pilot, characters }) {
      const isMember = ({ at }: Pilot) => AT[at].corporation.id === id
      if (!isMember(pilot)) return failure(403, 'Character is not in the corporation')
      return ok([...characters].flatMap(([characterId, each]) => (isMember(each) ? Number(characterId) : [])))
    },
  },
  'GET /alliances/{alliance_id}': organizationRoute('alliance', { creator_corporation_id: 98_000_001 }),

  'GET /characters/{character_id}/corporationhistory': {
    cacheSeconds: 86_400,
    answer({ id, characters }) {
      const pilot = characters.get(id)
      if (!pilot) return failure(404, 'Character not found')
      return ok([
        { record_id: 1, corporation_id: toNumericId(AT[pilot.at].corporation), start_date: FOUNDED },
      ])
    },
  },
  'GET /characters/{character_id}/skills': {
    scope: SKILLS_SCOPE,
    group: 'char-detail',
    cacheSeconds: 60,
    answer({ pilot }) {
      const skills = Object.entries(pilot.skills ?? {}).map(([id, level]) => ({
        skill_id: Number(id),
        active_skill_level: level - (pilot.inactiveLevels?.[id] ?? 0),
        trained_skill_level: level,
        skillpoints_in_skill: level === 0 ? 0 : Math.ceil(250 * 2 ** (2.5 * (level - 1))),
      }))
      return ok({ skills, total_sp: sumBy(skills, (skill) => skill.skillpoints_in_skill) })
    },
  },
  'GET /characters/{character_id}/assets': {
    scope: ASSETS_SCOPE,
    group: 'char-asset',
    cacheSeconds: 3600,
    isPaged: true,
    answer: ({ pilot }) =>
      ok(
        (pilot.assets ?? []).map((item, index) => ({
          item_id: 10 ** 12 + index,
          type_id: 34,
          quantity: 1,
          location_id: 60_003_760,
          location_type: 'station',
          location_flag: 'Hangar',
          is_singleton: false,
          ...item,
        })),
      ),
  },

  'POST /characters/affiliation': {
    cacheSeconds: 3600,
    takes: ['number', 1000],
    answer({ list, characters }) {
      const pilots = list.map((id) => characters.get(String(id)))
      if (pilots.some((pilot) => !pilot || pilot.deleted === 'refused'))
        return failure(404, 'Invalid character ID')
      const rows = list.flatMap((character_id, index) => {
        const { at, deleted } = pilots[index]!
        if (deleted === 'omitted') return []
        const { corporation, alliance, faction }: any = deleted ? { corporation: DOOMHEIM } : AT[at]
        return {
          character_id,
          corporation_id: toNumericId(corporation),
          alliance_id: toNumericId(alliance),
          faction_id: toNumericId(faction),
        }
      })
      // ESI does not promise an order.
      return { ...ok(rows.toReversed()), cachedAs: list.map((id) => `the affiliation of ${id}`) }
    },
  },
  'POST /universe/names': {
    takes: ['number', 1000],
    answer({ list, organizations, characters, entries }) {
      const named = findNames(entries, list)
      if (named.length === list.length) return ok(named)
      const findCharacter = (id: string) => {
        const pilot = characters.get(id)
        return pilot && !pilot.deleted ? { id, name: pilot.name, kind: 'character' } : []
      }
      const found = list.map(String).flatMap((id) => organizations.get(id) ?? findCharacter(id))
      if (found.length < list.length) return failure(404, 'Ensure all IDs are valid before resolving.')
      return ok(found.map((each) => ({ id: toNumericId(each), name: each.name, category: each.kind })))
    },
  },
  'POST /universe/ids': {
    cacheSeconds: 12 * 3600,
    takes: ['string', 500],
    answer({ list, organizations, entries }) {
      const groups = findIds(entries, list)
      for (const each of organizations.values()) {
        if (list.includes(each.name))
          (groups[`${each.kind}s`] ??= []).push({ id: toNumericId(each), name: each.name })
      }
      return ok(groups)
    },
  },
}
