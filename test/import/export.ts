import { Readable } from 'node:stream'
import { importAllianceAuth } from '../../server/import/allianceauth.ts'

const DEFAULTS = {
  'auth.user': {
    password: '!',
    email: '',
    is_active: true,
    is_staff: false,
    is_superuser: false,
    date_joined: '2025-03-04T05:06:07Z',
    groups: [],
  },
  'authentication.state': { public: false },
  'authentication.userprofile': { main_character: null, state: 1 },
  'groupmanagement.authgroup': { internal: false, hidden: false, open: false, public: false },
  'securegroups.smartfilter': { grace_period: 5 },
  'securegroups.smartgroup': { auto_group: true, enabled: true, include_in_updates: true, can_grace: false },
}

export const row = (model: string, pk: number | undefined, fields: object = {}): any => ({
  model,
  pk,
  fields: { ...DEFAULTS[model], ...fields },
})

export const character = (pk: number, name: string, corporation = 'Home') =>
  row('eveonline.evecharacter', pk, {
    character_id: 90_000_000 + pk,
    character_name: name,
    corporation_id: corporation === 'Home' ? 98_000_001 : 98_000_002,
    corporation_name: corporation,
    alliance_id: 0,
  })

/** A user with a main, all under one key. */
export const pilot = (
  pk: number,
  username: string,
  { corporation = 'Home', state = 2, ...fields }: any = {},
) => [
  row('auth.user', pk, { username, ...fields }),
  character(pk, `${username} main`, corporation),
  row('authentication.characterownership', pk, { character: pk, user: pk, owner_hash: `hash${pk}` }),
  row('authentication.userprofile', pk, { user: pk, main_character: pk, state }),
]

export const group = (pk: number, name: string, settings: object = {}, permissions: unknown[] = []) => [
  row('auth.group', pk, { name, permissions }),
  row('groupmanagement.authgroup', pk, settings),
]

export const filter = (pk: number, model: string, fields: object) => [
  row(model, pk, { description: '', ...fields }),
  row('securegroups.smartfilter', pk, { content_type: model.split('.'), object_id: pk }),
]

/** Ada is at home and Bob is not, but only Bob is in Fleet, the auto group of those at home. */
export const community = () => [
  row('eveonline.evecorporationinfo', 1, { corporation_id: 98_000_001, corporation_name: 'Home' }),
  row('authentication.state', 1, { name: 'Guest', priority: 0, public: true }),
  row('authentication.state', 2, { name: 'Member', priority: 100, member_corporations: [1] }),
  ...group(1, 'Fleet', { description: 'Flies together.' }),
  ...filter(1, 'securegroups.altcorpfilter', { name: 'At home', alt_corp: 1 }),
  row('securegroups.smartgroup', 1, { group: 1, filters: [1], description: 'For those at home.' }),
  ...pilot(11, 'ada'),
  ...pilot(12, 'bob', { corporation: 'Away', state: 1, groups: [1] }),
]

/** JSON Lines. A bigint becomes a bare number, as Django writes it. */
export const serialize = (rows: object[]) =>
  rows
    .map((each) => JSON.stringify(each, (_, value) => (typeof value === 'bigint' ? `#${value}#` : value)))
    .join('\n')
    .replaceAll(/"#(\d+)#"/g, '$1')

export const importRows = ({ app }, rows: object[], options = {}) =>
  importAllianceAuth(app, Readable.from([Buffer.from(serialize(rows))]), options)

export const getNotesByCode = ({ notes }) => Object.fromEntries(notes.map(({ code, items }) => [code, items]))
