import type { ImportedRow, ImporterDefinition, z } from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'
import type { Kind } from '../../evaluation/define-kind.ts'
import { age } from '../../kinds/age.ts'
import { assets } from '../../kinds/assets.ts'
import { homeStation, jumpClone } from '../../kinds/clones.ts'
import { lastLogin } from '../../kinds/last-login.ts'
import { registered } from '../../kinds/registered.ts'
import { roles } from '../../kinds/roles.ts'
import { ship } from '../../kinds/ship.ts'
import { skillPoints } from '../../kinds/skill-points.ts'
import { skills } from '../../kinds/skills.ts'
import { timeInCorporation } from '../../kinds/time-in-corporation.ts'
import { titles } from '../../kinds/titles.ts'
import { SECTIONS } from '../../sections.ts'
import { findTypeIds } from '../../storage/universe.ts'
import { stripMarkup } from '../fields.ts'
import {
  createFilterMaker,
  getFilterName,
  pickEntries,
  refuseFilter,
  requireAll,
  resolveOrganizations,
  toName,
  type FilterRow,
} from '../translate.ts'
import { ROLES, type Context, type Models } from './models.ts'
import { listRequiredUpdates, SECTIONS_BY_UPDATE } from './updates.ts'

type Row<Model extends keyof Models> = ImportedRow<z.output<Models[Model]>>

const makeFilter = createFilterMaker('corptools')

/** Lists the sections with which a character is registered instead of these updates, and notes the rest. */
function toRegisteredSections({ note }: Context, row: FilterRow, updates: readonly string[]) {
  const lacking = updates.filter((update) => !SECTIONS_BY_UPDATE.has(update))
  const sections = updates.flatMap((update) => SECTIONS_BY_UPDATE.get(update) ?? [])
  const needingTokens = uniq(sections.filter((section) => SECTIONS[section].access))
  if (needingTokens.length === 0)
    refuseFilter(
      `It asks for nothing that Muster fetches with a token: ${updates.join(', ') || 'no section'}.`,
    )
  note({
    severity: 'changed',
    title: 'Filters that no longer ask for the data that Muster does not fetch',
    items: lacking.length > 0 ? [`${getFilterName(row)}: ${lacking.join(', ')}`] : [],
  })
  return needingTokens
}

async function loadSkillLists(context: Context, row: FilterRow, keys: readonly number[]) {
  const lists = requireAll(await context.getRows('corptools.skilllist', keys), keys, 'skill list')
  const names = uniq(lists.flatMap(({ fields }) => Object.keys(fields.skill_list)))
  const ids = await findTypeIds(context, names)
  context.note({
    severity: 'changed',
    title: 'Skills that the export does not know. Nobody meets their list unless EVE knows the name',
    items: names.flatMap((name) => (ids.has(name) ? [] : `${getFilterName(row)}: ${name}`)),
  })
  return lists.map(({ key, fields }) => ({
    name: toName(fields.name ?? undefined, `List ${key}`),
    skills: Object.entries(fields.skill_list)
      .map(([name, level]) => ({ id: ids.get(name), name, level }))
      .filter(({ level }) => level > 0),
  }))
}

const pickPlaces = (context: Context, row: Row<'corptools.currentshipfilter'>) =>
  pickEntries(context, row, [
    ['system', row.fields.systems],
    ['constellation', row.fields.constellations],
    ['region', row.fields.regions],
  ])

async function isVersion3({ rows }: Context): Promise<boolean> {
  let found = false
  for await (const batch of rows('corptools.characteraudit'))
    found ||= batch.some(({ fields }) => fields.isVersion3)
  return found
}

const translateCloneFilter =
  (kind: Kind) => async (row: Row<'corptools.jumpclonefilter'>, context: Context) => {
    // Without stations, version 2 accepts any, and version 3 none.
    if (row.fields.evelocation.length === 0 && (await isVersion3(context))) return false
    const stations = await pickEntries(context, row, [['location', row.fields.evelocation]])
    return makeFilter(context, row, kind, {
      stations: stations.map(({ id, name }) => ({ id, name })),
      missingData: 'ignore',
    })
  }

export const filters: ImporterDefinition<Models>['filters'] = {
  'corptools.fullyloadedfilter': async (row, context) =>
    makeFilter(context, row, registered, {
      sections: toRegisteredSections(context, row, await listRequiredUpdates(context)),
      storedData: 'whileRecent',
      useImportedRegistration: true,
      allowNoCharacters: true,
      negate: row.fields.reversed_logic,
    }),

  'corptools.updatesectionfilter': (row, context) =>
    makeFilter(context, row, registered, {
      sections: toRegisteredSections(context, row, row.fields.sections),
      storedData: 'whileRecent',
      negate: row.fields.reversed_logic,
    }),

  async 'corptools.skillfilter'(row, context) {
    const { required_skill_lists: required, single_req_skill_lists: alternatives } = row.fields
    if (required.length + alternatives.length === 0) return false
    return makeFilter(context, row, skills, {
      requiredLists: await loadSkillLists(context, row, required),
      alternativeLists: await loadSkillLists(context, row, alternatives),
      sameCharacter: false,
      characters: row.fields.exclude_main_character ? 'alts' : 'any',
      missingData: 'ignore',
    })
  },

  'corptools.highestspfilter'(row, context) {
    const { sp_cutoff: points, swap_logic: negate } = row.fields
    // A user without data counts as having no points, which is then enough.
    if (points <= 0) return !negate
    return makeFilter(context, row, skillPoints, { points, negate, missingData: 'ignore' })
  },

  async 'corptools.timeincorpfilter'(row, context) {
    const { days_in_corp: days, corp, reversed_logic: negate } = row.fields
    const corporationIds = await resolveOrganizations(context, 'corporation', corp ? [corp] : [])
    return makeFilter(context, row, timeInCorporation, {
      days,
      corporationIds,
      countAfterLeaving: corporationIds.length > 0,
      negate,
      missingData: 'fail',
    })
  },

  'corptools.characteragefilter': (row, context) =>
    makeFilter(context, row, age, {
      days: row.fields.min_age,
      negate: row.fields.reversed_logic,
      missingData: 'fail',
    }),

  async 'corptools.rolefilter'(row, context) {
    const { fields } = row
    const wanted = ROLES.flatMap(([field, role]) => (fields[`has_${field}`] ? role : []))
    if (wanted.length === 0) return false
    const corporationKeys = fields.corps_filter.concat(fields.corp_filter ?? [])
    const allianceKeys = fields.alliances_filter.concat(fields.alliance_filter ?? [])
    return makeFilter(context, row, roles, {
      roles: wanted,
      corporationIds: await resolveOrganizations(context, 'corporation', corporationKeys),
      allianceIds: await resolveOrganizations(context, 'alliance', allianceKeys),
      characters: fields.main_only ? 'main' : 'any',
      missingData: 'ignore',
    })
  },

  async 'corptools.titlefilter'(row, context) {
    const keys = [row.fields.titles]
    const found = requireAll(await context.getRows('corptools.charactertitle', keys), keys, 'title')
    return makeFilter(context, row, titles, {
      titles: found.map(({ fields }) => ({
        id: `${fields.corporation_id}:${fields.title_id}`,
        name: toName(stripMarkup(fields.title), `Title ${fields.title_id}`),
        corporationName: toName(fields.corporation_name, String(fields.corporation_id)),
      })),
      missingData: 'ignore',
    })
  },

  async 'corptools.assetsfilter'(row, context) {
    const { fields } = row
    const items = await pickEntries(context, row, [
      ['type', fields.types],
      ['group', fields.groups],
      ['category', fields.categories],
    ])
    if (items.length === 0) return fields.reversed_logic
    return makeFilter(context, row, assets, {
      items,
      places: await pickPlaces(context, row),
      flags: fields.location_flags ?? [],
      characters: fields.exclude_main_character ? 'alts' : 'any',
      negate: fields.reversed_logic,
      missingData: 'ignore',
    })
  },

  async 'corptools.currentshipfilter'(row, context) {
    const ships = await pickEntries(context, row, [
      ['type', row.fields.types],
      ['group', row.fields.groups],
    ])
    if (ships.length === 0) return false
    return makeFilter(context, row, ship, {
      ships,
      places: await pickPlaces(context, row),
      missingData: 'ignore',
    })
  },

  'corptools.lastloginfilter': (row, context) =>
    makeFilter(context, row, lastLogin, {
      // corptools counts whole days, so a login passes until the next day is full.
      days: row.fields.days_since_login + 1,
      onlyMainCorporation: row.fields.main_corp_only,
      storedData: 'whileRecent',
      missingData: row.fields.no_data_pass ? 'pass' : 'ignore',
    }),

  'corptools.homestationfilter': translateCloneFilter(homeStation),
  'corptools.jumpclonefilter': translateCloneFilter(jumpClone),
  'corptools.pveiskfilter': () => refuseFilter('It needs the wallet journal, which Muster does not fetch.'),
  'corptools.miningfilter': () => refuseFilter('It needs the mining ledger, which Muster does not fetch.'),
}
