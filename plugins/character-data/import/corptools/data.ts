import { minBy } from 'es-toolkit'
import type { Settings } from '../../settings.ts'
import type { SectionData } from '../../storage/section-data.ts'
import { resolveAudits, type ExportedAudit } from '../audits.ts'
import { findOutermost } from '../containers.ts'
import { stripMarkup } from '../fields.ts'
import { keepIfFetched, SectionWriter } from '../section-writer.ts'
import { ROLES, type Context } from './models.ts'
import { listRequiredUpdates, SECTIONS_BY_UPDATE } from './updates.ts'

const BY_CHARACTER = { groupBy: 'character' } as const

/** corptools records the time of every update, so data without one is from long ago. */
const UNDATED_AT = 0

async function loadAudits(context: Context) {
  const required = await listRequiredUpdates(context)
  const exported = new Map<number, ExportedAudit>()
  const logins = new Map<number, SectionData['logins']>()
  for await (const batch of context.rows('corptools.characteraudit')) {
    for (const { key, fields } of batch) {
      const { updatedAt, lastLoginAt, lastLogoutAt } = fields
      // The character has been fully loaded since the oldest of the required updates.
      const times: ExportedAudit['times'] = {
        registration: Math.min(...required.map((update) => updatedAt[update] ?? UNDATED_AT)),
      }
      for (const [update, sections] of SECTIONS_BY_UPDATE)
        for (const section of sections) if (updatedAt[update]) times[section] = updatedAt[update]
      exported.set(Number(key), { characterKey: fields.character, times })
      if (lastLoginAt) logins.set(Number(key), { lastLoginAt, lastLogoutAt })
    }
  }
  return { audits: await resolveAudits(context, exported), logins }
}

async function importSkills({ rows }: Context, writer: SectionWriter): Promise<void> {
  const totals = await writer.load(rows('corptools.skilltotals'))
  await writer.saveRows('skills', rows('corptools.skill', BY_CHARACTER), (skills, { key }) => {
    const total = totals.get(key)
    if (!total && skills.length === 0) return undefined
    return {
      points: total?.total_sp ?? 0,
      unallocatedPoints: total?.unallocated_sp ?? 0,
      skills: skills.map(({ fields }) => ({ id: fields.skill_id, level: fields.active_skill_level })),
    }
  })
}

const importAssets = ({ rows }: Context, writer: SectionWriter): Promise<void> =>
  writer.saveRows('assets', rows('corptools.characterasset', BY_CHARACTER), (owned, { times }) => {
    const items = new Map(owned.map(({ fields }) => [fields.item_id, fields]))
    const assets = owned.map(({ fields }) => {
      // `location_name` is the station or structure, if corptools has found it.
      const outermost = findOutermost(fields, (each) =>
        each.location_name ? undefined : items.get(each.location_id),
      )
      return {
        typeId: fields.type_id,
        locationId: outermost.location_name ?? outermost.location_id,
        flag: fields.location_flag,
      }
    })
    return keepIfFetched(assets, times.assets)
  })

async function importClones({ rows }: Context, writer: SectionWriter): Promise<void> {
  const homes = await writer.load(rows('corptools.clone'))
  await writer.saveRows('clones', rows('corptools.jumpclone', BY_CHARACTER), (clones, { key, times }) => {
    if (!homes.has(key) && clones.length === 0 && !times.clones) return undefined
    return {
      homeLocationId: homes.get(key)?.location_id ?? null,
      jumpCloneLocationIds: clones.flatMap(({ fields }) => fields.location_id ?? []),
    }
  })
}

async function importRolesAndTitles({ rows, getRows, note }: Context, writer: SectionWriter): Promise<void> {
  const held = await writer.load(rows('corptools.characterroles'))
  await writer.save('roles', ({ key, times }) => {
    const roles = ROLES.flatMap(([field, role]) => (held.get(key)?.[field] ? role : []))
    return keepIfFetched(roles, times.roles)
  })

  const titleKeys = [...new Set([...held.values()].flatMap(({ titles }) => titles))]
  const titlesByKey = await getRows('corptools.charactertitle', titleKeys)
  note({
    severity: 'changed',
    title: 'Titles that characters hold, but that are not in the export. They are left out',
    items: titleKeys.flatMap((key) => (titlesByKey.has(key) ? [] : `corptools.charactertitle ${key}`)),
  })
  await writer.save('titles', ({ key, times, corporationId }) => {
    const titles = (held.get(key)?.titles ?? [])
      .flatMap((titleKey) => titlesByKey.get(titleKey)?.fields ?? [])
      // A character without a token keeps the titles of a corporation that it has left.
      .filter((title) => String(title.corporation_id) === corporationId)
      .map((title) => ({ id: title.title_id, name: stripMarkup(title.title) }))
    return keepIfFetched(titles, times.titles)
  })
}

async function importShips({ rows }: Context, writer: SectionWriter): Promise<void> {
  const current = await writer.load(rows('corptools.characterlocation'))
  await writer.save('ship', ({ key }) => {
    const typeId = current.get(key)?.current_ship
    return typeId ? { typeId } : undefined
  })
  await writer.save('location', ({ key }) => {
    const locationId = current.get(key)?.current_location
    return locationId ? { locationId } : undefined
  })
}

async function importHistories({ rows }: Context, writer: SectionWriter): Promise<void> {
  // corptools takes a character's age from its first corporation.
  const birthdays = new Map<number, SectionData['birthday']>()
  await writer.saveRows('history', rows('corptools.corporationhistory', BY_CHARACTER), (records, { key }) => {
    const history = records.map(({ fields }) => ({
      corporationId: String(fields.corporation_id),
      joinedAt: fields.start_date,
    }))
    const first = minBy(history, ({ joinedAt }) => Date.parse(joinedAt))
    if (first) birthdays.set(key, { bornAt: first.joinedAt })
    return first && history
  })
  await writer.save('birthday', ({ key }) => birthdays.get(key))
}

export async function importData(context: Context, settings: Settings): Promise<void> {
  const { audits, logins } = await loadAudits(context)
  const writer = new SectionWriter(context, settings, 'corptools', audits, UNDATED_AT)
  await writer.save('registration', ({ times }) => (times.registration ? {} : undefined))
  await writer.save('logins', ({ key }) => logins.get(key))
  await importSkills(context, writer)
  await importAssets(context, writer)
  await importClones(context, writer)
  await importRolesAndTitles(context, writer)
  await importShips(context, writer)
  await importHistories(context, writer)
  await writer.finish()
}
