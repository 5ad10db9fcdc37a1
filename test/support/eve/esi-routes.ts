import { AT } from '../community.ts'
import { DOOMHEIM, failure, type Call, type Universe } from './universe.ts'

export interface Result {
  status: number
  body?: unknown
  /** How long ESI caches the result. `cachedAs` lists the cache keys if its parts are cached separately. */
  hours?: number
  cachedAs?: string[]
}

const toNumericId = (organization) => (organization ? Number(organization.id) : undefined)

/** Answers a call, or returns undefined if ESI's specification does not allow the call. */
export function routeEsi({ characters, organizations }: Universe, call: Call): Result | undefined {
  const { method, path, headers, body } = call
  if (method === 'GET') {
    const [, kind, id = ''] = /^\/(character|corporation|alliance)s\/(\d+)$/.exec(path) ?? []
    if (!kind) return undefined
    if (kind === 'character') {
      const pilot = characters.get(id)
      if (!pilot || pilot.deleted)
        return failure(404, pilot ? 'Character has been deleted!' : 'Character not found')
      return {
        status: 200,
        body: { name: pilot.name, corporation_id: toNumericId(AT[pilot.at].corporation) },
        hours: 24,
      }
    }
    const found = organizations.get(id)
    if (found?.kind !== kind) return failure(404, 'Not found')
    return { status: 200, body: { name: found.name, ticker: found.ticker }, hours: 1 }
  }

  if (method !== 'POST' || headers['content-type'] !== 'application/json') return undefined
  const list: any[] = JSON.parse(body)
  const isValidList = (maxLength: number, type: string) =>
    list.length > 0 &&
    list.length <= maxLength &&
    new Set(list).size === list.length &&
    list.every((each) => typeof each === type)

  if (path === '/characters/affiliation' && isValidList(1000, 'number')) {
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
    return {
      status: 200,
      body: rows.toReversed(),
      hours: 1,
      cachedAs: list.map((id) => `the affiliation of ${id}`),
    }
  }
  if (path === '/universe/names' && isValidList(1000, 'number')) {
    const found = list.flatMap((id) => organizations.get(String(id)) ?? [])
    if (found.length < list.length) return failure(404, 'Ensure all IDs are valid before resolving.')
    return {
      status: 200,
      body: found.map((each) => ({ id: toNumericId(each), name: each.name, category: each.kind })),
    }
  }
  if (path === '/universe/ids' && isValidList(500, 'string')) {
    const groups: Record<string, object[]> = {}
    for (const each of organizations.values()) {
      if (list.includes(each.name))
        (groups[`${each.kind}s`] ??= []).push({ id: toNumericId(each), name: each.name })
    }
    return { status: 200, body: groups, hours: 12 }
  }
  return undefined
}
