import type { EsiRoute } from './esi-routes.ts'
import { PLACES, TYPES } from './static-data.ts'
import { ok, type Pilot } from './universe.ts'

const route = (
  scope: string,
  group: string,
  cacheSeconds: number,
  read: (pilot: Pilot) => unknown,
): EsiRoute => ({
  scope: `esi-${scope}.v1`,
  group,
  cacheSeconds,
  answer: ({ pilot }) => ok(read(pilot)),
})

const toPlace = (id: number) => ({ location_id: id, location_type: id >= 10 ** 12 ? 'structure' : 'station' })

export const CHARACTER_ROUTES: Readonly<Record<string, EsiRoute>> = {
  'GET /characters/{character_id}/skillqueue': route(
    'skills.read_skillqueue',
    'char-detail',
    60,
    ({ queue = [] }) => queue.map((entry, queue_position) => ({ queue_position, ...entry })),
  ),
  'GET /characters/{character_id}/roles': route(
    'characters.read_corporation_roles',
    'char-detail',
    3600,
    ({ roles }) => ({ roles }),
  ),
  'GET /characters/{character_id}/titles': route(
    'characters.read_titles',
    'char-detail',
    3600,
    ({ titles = {} }) => Object.entries(titles).map(([id, name]) => ({ title_id: Number(id), name })),
  ),
  'GET /characters/{character_id}/clones': route(
    'clones.read_clones',
    'char-location',
    120,
    ({ home = PLACES.tradeHub, jumpClones = [] }) => ({
      home_location: toPlace(home),
      jump_clones: jumpClones.map((id, index) => ({
        jump_clone_id: index + 1,
        implants: [],
        ...toPlace(id),
      })),
    }),
  ),
  'GET /characters/{character_id}/online': route(
    'location.read_online',
    'char-location',
    60,
    ({ lastLogin }) => ({
      online: false,
      last_login: lastLogin,
    }),
  ),
  'GET /characters/{character_id}/ship': route(
    'location.read_ship_type',
    'char-location',
    5,
    ({ ship = TYPES.rifter }) => ({
      ship_type_id: ship,
      ship_item_id: 2 * 10 ** 12,
      ship_name: 'A ship',
    }),
  ),
  'GET /characters/{character_id}/location': route(
    'location.read_location',
    'char-location',
    5,
    ({ location }) => location ?? { solar_system_id: PLACES.jita },
  ),
}
