import type { EsiRoute } from './esi-routes.ts'
import type { Entry, EntryKind } from './static-data.ts'
import { failure, ok } from './universe.ts'

/** The real answers expire daily at 11:05. */
const cacheSeconds = 86_400

const position = { x: 0, y: 0, z: 0 }
const SKILL_ATTRIBUTES = [182, 183, 184, 1285, 1289, 1290]
const LEVEL_ATTRIBUTES = [277, 278, 279, 1286, 1287, 1288]

/** The lists of POST /universe/ids, by the kinds that it knows. */
const ID_LISTS = {
  type: 'inventory_types',
  station: 'stations',
  system: 'systems',
  constellation: 'constellations',
  region: 'regions',
}

export const findIds = (entries: Entry[], names: string[]): Record<string, object[]> =>
  Object.fromEntries(
    Object.entries(ID_LISTS).flatMap(([kind, list]) => {
      const found = entries.filter(
        (entry) =>
          entry.kind === kind && names.some((name) => name.toLowerCase() === entry.name.toLowerCase()),
      )
      return found.length > 0 ? [[list, found.map(({ id, name }) => ({ id, name }))]] : []
    }),
  )

/** Describes the types and regions among these ids, as POST /universe/names does. */
export const findNames = (entries: Entry[], ids: number[]) =>
  entries
    .filter(({ kind, id }) => ['type', 'region'].includes(kind) && ids.includes(id))
    .map(({ kind, id, name }) => ({ id, name, category: kind === 'type' ? 'inventory_type' : kind }))

const listRoute = (kind: EntryKind): EsiRoute => ({
  cacheSeconds,
  answer: ({ entries }) => ok(entries.filter((entry) => entry.kind === kind).map(({ id }) => id)),
})

const entryRoute = (
  kind: EntryKind,
  describe: (entry: Entry, listChildren: (kind: EntryKind) => number[]) => object,
): EsiRoute => ({
  cacheSeconds,
  answer({ id, entries }) {
    const entry = entries.find((each) => each.kind === kind && each.id === Number(id))
    if (!entry) return failure(404, 'Not found')
    const listChildren = (childKind: EntryKind) =>
      entries.filter((each) => each.kind === childKind && each.parentId === entry.id).map((each) => each.id)
    return ok({ [`${kind}_id`]: entry.id, name: entry.name, ...describe(entry, listChildren) })
  },
})

export const STATIC_ROUTES: Readonly<Record<string, EsiRoute>> = {
  'GET /universe/categories': listRoute('category'),
  'GET /universe/regions': listRoute('region'),
  'GET /universe/categories/{category_id}': entryRoute('category', (_entry, listChildren) => ({
    published: true,
    groups: listChildren('group'),
  })),
  'GET /universe/groups/{group_id}': entryRoute('group', ({ parentId }, listChildren) => ({
    published: true,
    category_id: parentId,
    types: listChildren('type'),
  })),
  'GET /universe/types/{type_id}': entryRoute('type', ({ parentId, requires = {} }) => ({
    published: true,
    description: '',
    group_id: parentId,
    dogma_attributes: Object.entries(requires).flatMap(([skillId, level], index) => [
      { attribute_id: SKILL_ATTRIBUTES[index], value: Number(skillId) },
      { attribute_id: LEVEL_ATTRIBUTES[index], value: level },
    ]),
  })),
  'GET /universe/regions/{region_id}': entryRoute('region', (_entry, listChildren) => ({
    constellations: listChildren('constellation'),
  })),
  'GET /universe/constellations/{constellation_id}': entryRoute(
    'constellation',
    ({ parentId }, listChildren) => ({
      position,
      region_id: parentId,
      systems: listChildren('system'),
    }),
  ),
  'GET /universe/systems/{system_id}': entryRoute('system', ({ parentId }) => ({
    position,
    constellation_id: parentId,
    security_status: 0,
  })),
  'GET /universe/stations/{station_id}': entryRoute('station', ({ parentId }) => ({
    position,
    system_id: parentId,
    type_id: 1531,
    services: [],
    max_dockable_ship_volume: 1,
    office_rental_cost: 1,
    reprocessing_efficiency: 1,
    reprocessing_stations_take: 1,
  })),
  'GET /universe/structures/{structure_id}': {
    scope: 'esi-universe.read_structures.v1',
    cacheSeconds: 3600,
    answer({ id, entries, characters, pilot }) {
      const entry = entries.find((each) => each.kind === 'structure' && each.id === Number(id))
      if (!entry || entry.visitors?.every((visitor) => characters.get(visitor) !== pilot))
        return failure(403, 'Forbidden')
      return ok({ name: entry.name, owner_id: 98_000_001, solar_system_id: entry.parentId })
    },
  },
}
