import type { Section } from '../../sections.ts'
import type { Settings } from '../../settings.ts'
import { resolveAudits, type ExportedAudit } from '../audits.ts'
import { findOutermost } from '../containers.ts'
import { stripMarkup } from '../fields.ts'
import { keepIfFetched, SectionWriter } from '../section-writer.ts'
import type { Context } from './models.ts'
import { ROLES_BY_CODE } from './roles.ts'

const BY_CHARACTER = { groupBy: 'character' } as const

/** Muster's sections, by the names that they have in Member Audit's update status. */
const SECTIONS_BY_NAME: ReadonlyMap<string, Section> = new Map([
  ['skills', 'skills'],
  ['assets', 'assets'],
  ['jump_clones', 'clones'],
  ['roles', 'roles'],
  ['titles', 'titles'],
  ['online_status', 'logins'],
  ['ship', 'ship'],
  ['location', 'location'],
  ['corporation_history', 'history'],
  ['character_details', 'birthday'],
])

/** The roles that hold everywhere, and not only at the headquarters or a base. */
const UNIVERSAL = 'UV'

/** An asset whose place has been deleted still counts for the filters that ask for no place. */
const UNKNOWN_LOCATION_ID = 0

async function loadAudits(context: Context) {
  const exported = new Map<number, ExportedAudit>()
  for await (const batch of context.rows('memberaudit.character'))
    for (const { key, fields } of batch)
      exported.set(Number(key), { characterKey: fields.eve_character, times: {} })

  for await (const batch of context.rows('memberaudit.characterupdatestatus')) {
    for (const { fields } of batch) {
      const [audit, section] = [exported.get(fields.character), SECTIONS_BY_NAME.get(fields.section)]
      // After a failed run, the data is as old as its last change. If that is not known either, it is out of date.
      const time =
        (fields.is_success && (fields.run_finished_at ?? fields.finished_at)) || fields.update_finished_at
      if (audit && section) audit.times[section] = time ? Date.parse(time) : 0
    }
  }
  return resolveAudits(context, exported)
}

async function importSkills({ rows }: Context, writer: SectionWriter): Promise<void> {
  const totals = await writer.load(rows('memberaudit.characterskillpoints'))
  await writer.saveRows('skills', rows('memberaudit.characterskill', BY_CHARACTER), (skills, { key }) => {
    const points = totals.get(key)
    if (!points && skills.length === 0) return undefined
    return {
      points: points?.total ?? 0,
      unallocatedPoints: points?.unallocated ?? 0,
      skills: skills.map(({ fields }) => ({ id: fields.eve_type, level: fields.active_skill_level })),
    }
  })
}

const importAssets = ({ rows }: Context, writer: SectionWriter): Promise<void> =>
  writer.saveRows('assets', rows('memberaudit.characterasset', BY_CHARACTER), (owned, { times }) => {
    const byKey = new Map(owned.map(({ key, fields }) => [Number(key), fields]))
    const assets = owned.map(({ fields }) => {
      const outermost = findOutermost(fields, ({ parent }) => (parent ? byKey.get(parent) : undefined))
      return {
        typeId: fields.eve_type,
        locationId: outermost.location ?? UNKNOWN_LOCATION_ID,
        flag: fields.location_flag,
      }
    })
    return keepIfFetched(assets, times.assets)
  })

async function importClones({ rows }: Context, writer: SectionWriter): Promise<void> {
  const homes = await writer.load(rows('memberaudit.charactercloneinfo'))
  await writer.saveRows('clones', rows('memberaudit.characterjumpclone', BY_CHARACTER), (clones, { key }) => {
    // Older versions keep no home station. Their jump clones alone would make it seem that the character has none.
    const home = homes.get(key)
    const jumpCloneLocationIds = clones.map(({ fields }) => fields.location)
    return home && { homeLocationId: home.home_location ?? null, jumpCloneLocationIds }
  })
}

async function importRolesAndTitles({ rows }: Context, writer: SectionWriter): Promise<void> {
  await writer.saveRows('roles', rows('memberaudit.characterrole', BY_CHARACTER), (held, { times }) => {
    const universal = held.filter(({ fields }) => fields.location === UNIVERSAL)
    const roles = universal.flatMap(({ fields }) => ROLES_BY_CODE.get(fields.role) ?? [])
    return keepIfFetched(roles, times.roles)
  })
  await writer.saveRows('titles', rows('memberaudit.charactertitle', BY_CHARACTER), (held, { times }) => {
    const titles = held.map(({ fields }) => ({ id: fields.title_id, name: stripMarkup(fields.name) }))
    return keepIfFetched(titles, times.titles)
  })
}

async function importActivity({ rows }: Context, writer: SectionWriter): Promise<void> {
  const statuses = await writer.load(rows('memberaudit.characteronlinestatus'))
  await writer.save('logins', ({ key }) => {
    const status = statuses.get(key)
    return status && { lastLoginAt: status.last_login ?? null, lastLogoutAt: status.last_logout ?? null }
  })
  const ships = await writer.load(rows('memberaudit.charactership'))
  await writer.save('ship', ({ key }) => {
    const ship = ships.get(key)
    return ship && { typeId: ship.eve_type }
  })
  const places = await writer.load(rows('memberaudit.characterlocation'))
  await writer.save('location', ({ key }) => {
    const place = places.get(key)
    return place && { locationId: place.location ?? place.eve_solar_system }
  })
}

async function importPublicData({ rows }: Context, writer: SectionWriter): Promise<void> {
  await writer.saveRows(
    'history',
    rows('memberaudit.charactercorporationhistory', BY_CHARACTER),
    (records) => {
      const history = records
        .filter(({ fields }) => !fields.is_deleted)
        .map(({ fields }) => ({ corporationId: String(fields.corporation), joinedAt: fields.start_date }))
      return history.length > 0 ? history : undefined
    },
  )
  const details = await writer.load(rows('memberaudit.characterdetails'))
  await writer.save('birthday', ({ key }) => {
    const birthday = details.get(key)?.birthday
    // Member Audit's filter asks for more than the age, and Muster's for at least the age.
    return birthday ? { bornAt: new Date(Date.parse(birthday) + 1).toISOString() } : undefined
  })
}

export async function importData(context: Context, settings: Settings): Promise<void> {
  const audits = await loadAudits(context)
  const writer = new SectionWriter(context, settings, 'memberaudit', audits, context.exportedAt.getTime())
  await writer.save('registration', () => ({}))
  await importSkills(context, writer)
  await importAssets(context, writer)
  await importClones(context, writer)
  await importRolesAndTitles(context, writer)
  await importActivity(context, writer)
  await importPublicData(context, writer)
  await writer.finish()
}
