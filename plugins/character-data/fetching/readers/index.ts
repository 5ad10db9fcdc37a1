// Where ESI has each section, and how its answer becomes the section's data.
import { z } from '@muster-auth/sdk'
import { esiId, esiText, esiTime, esiTypeId } from '../../esi.ts'
import type { FetchedSection } from '../../sections.ts'
import { readAssets } from './assets.ts'
import type { Reader, Visit } from './reader.ts'
import { readSkills } from './skills.ts'

const read =
  <Data>(path: string, schema: z.ZodType<Data>) =>
  ({ ask, etag }: Visit) =>
    ask(path, schema, { etag })

const clones = z
  .object({
    home_location: z.object({ location_id: esiId.optional() }).optional(),
    jump_clones: z.array(z.object({ location_id: esiId })),
  })
  .transform(({ home_location, jump_clones }) => ({
    homeLocationId: home_location?.location_id ?? null,
    jumpCloneLocationIds: jump_clones.map(({ location_id }) => location_id),
  }))

// Every property is optional, so any object would otherwise pass for a character without roles.
const roles = z
  .looseObject({ roles: z.array(esiText).optional() })
  .refine((answer) => answer.roles || Object.keys(answer).every((key) => key.startsWith('roles_')))
  .transform((answer) => answer.roles ?? [])

const titles = z.array(
  z
    .object({ title_id: z.int32().min(0), name: esiText.default('') })
    .transform(({ title_id, name }) => ({ id: title_id, name: name.replaceAll(/<[^<>]*>/g, '').trim() })),
)

const logins = z
  .object({ online: z.boolean(), last_login: esiTime.optional(), last_logout: esiTime.optional() })
  .transform(({ last_login = null, last_logout = null }) => ({
    lastLoginAt: last_login,
    lastLogoutAt: last_logout,
  }))

const ship = z.object({ ship_type_id: esiTypeId }).transform(({ ship_type_id }) => ({ typeId: ship_type_id }))

const location = z
  .object({ solar_system_id: esiId, station_id: esiId.optional(), structure_id: esiId.optional() })
  .transform((where) => ({ locationId: where.structure_id ?? where.station_id ?? where.solar_system_id }))

// Every character is in a corporation. The flag `is_deleted` only says that the corporation has closed.
const history = z
  .array(
    z
      .object({ corporation_id: esiId, start_date: esiTime })
      .transform((record) => ({ corporationId: String(record.corporation_id), joinedAt: record.start_date })),
  )
  .min(1)

const birthday = z.object({ birthday: esiTime }).transform((character) => ({ bornAt: character.birthday }))

export const READERS: { readonly [Name in FetchedSection]: Reader<Name> } = {
  skills: readSkills,
  assets: readAssets,
  clones: read('/clones', clones),
  roles: read('/roles', roles),
  titles: read('/titles', titles),
  logins: read('/online', logins),
  ship: read('/ship', ship),
  location: read('/location', location),
  history: read('/corporationhistory', history),
  birthday: read('', birthday),
}
