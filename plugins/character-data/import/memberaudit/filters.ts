import type { ImporterDefinition } from '@muster-auth/sdk'
import { age } from '../../kinds/age.ts'
import { assets } from '../../kinds/assets.ts'
import { homeStation } from '../../kinds/clones.ts'
import { lastLogin } from '../../kinds/last-login.ts'
import { registered } from '../../kinds/registered.ts'
import { roles } from '../../kinds/roles.ts'
import { skillPoints } from '../../kinds/skill-points.ts'
import { skills } from '../../kinds/skills.ts'
import { timeInCorporation } from '../../kinds/time-in-corporation.ts'
import { titles } from '../../kinds/titles.ts'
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
import type { Context, Models } from './models.ts'
import { ROLES_BY_CODE } from './roles.ts'

const makeFilter = createFilterMaker('memberaudit')

const CHARACTERS_BY_CODE = { AN: 'any', MO: 'main', AO: 'alts' } as const
const chooseCharacters = ({ include_alts }: { include_alts: boolean }) => (include_alts ? 'any' : 'main')

const makeComplianceFilter = (context: Context, row: FilterRow, negate: boolean) =>
  makeFilter(context, row, registered, { useImportedRegistration: true, allowNoCharacters: true, negate })

/** Member Audit fills these groups itself, with the users who have registered all their characters. */
export async function importComplianceGroups(context: Context): Promise<void> {
  const designations = []
  for await (const batch of context.rows('memberaudit.compliancegroupdesignation'))
    designations.push(...batch)
  const groups = new Map((await context.groups.list()).map(({ id, name }) => [id, name]))
  context.count('compliance groups', designations.length)
  for (const { key, fields } of designations) {
    const groupName = groups.get((await context.resolve('group', [fields.group])).get(fields.group) ?? '')
    const name = `Compliance for ${groupName ?? 'a group'}`
    const filter = makeComplianceFilter(context, { key, fields: { name, description: '' } }, false)
    await context.makeSmartGroup(
      fields.group,
      { ...filter, name },
      { permission: 'memberaudit.basic_access' },
    )
  }
}

async function loadSkillSets(context: Context, row: FilterRow, keys: readonly number[]) {
  const sets = requireAll(await context.getRows('memberaudit.skillset', keys), keys, 'skill set')
  const required = []
  for await (const batch of context.rows('memberaudit.skillsetskill'))
    for (const { fields } of batch)
      if (fields.required_level && keys.includes(fields.skill_set)) required.push(fields)
  const types = await pickEntries(context, row, [['type', required.map((skill) => skill.eve_type)]])
  const names = new Map(types.map(({ id, name }) => [id, name]))
  const skillsBySet = Map.groupBy(required, (skill) => String(skill.skill_set))
  return sets.map(({ key, fields }) => ({
    name: toName(fields.name, `Set ${key}`),
    skills: (skillsBySet.get(key) ?? []).map(({ eve_type: id, required_level: level }) => ({
      id,
      name: names.get(id),
      level,
    })),
  }))
}

export const filters: ImporterDefinition<Models>['filters'] = {
  'memberaudit_securegroups.compliancefilter': (row, context) =>
    makeComplianceFilter(context, row, row.fields.reversed_logic),

  async 'memberaudit_securegroups.skillsetfilter'(row, context) {
    if (row.fields.skill_sets.length === 0) return false
    return makeFilter(context, row, skills, {
      alternativeLists: await loadSkillSets(context, row, row.fields.skill_sets),
      characters: CHARACTERS_BY_CODE[row.fields.character_type],
      missingData: 'ignore',
    })
  },

  'memberaudit_securegroups.skillpointfilter': (row, context) =>
    makeFilter(context, row, skillPoints, {
      // Member Audit asks for more than the threshold.
      points: row.fields.skill_point_threshold + 1,
      countUnallocated: false,
      missingData: 'ignore',
    }),

  async 'memberaudit_securegroups.assetfilter'(row, context) {
    const items = await pickEntries(context, row, [['type', row.fields.assets]])
    if (items.length === 0) return false
    return makeFilter(context, row, assets, { items, missingData: 'ignore' })
  },

  'memberaudit_securegroups.activityfilter': (row, context) =>
    makeFilter(context, row, lastLogin, {
      days: row.fields.inactivity_threshold,
      countLogouts: true,
      missingData: 'ignore',
    }),

  'memberaudit_securegroups.agefilter': (row, context) =>
    makeFilter(context, row, age, { days: row.fields.age_threshold, characters: 'any', missingData: 'fail' }),

  'memberaudit_securegroups.timeincorporationfilter'(row, context) {
    context.note({
      severity: 'changed',
      title:
        'Filters that count the days in a former corporation while the history is out of date, as in Alliance Auth. To close that, turn off "Keep counting after the character has left" (countAfterLeaving)',
      items: [getFilterName(row)],
    })
    return makeFilter(context, row, timeInCorporation, {
      days: row.fields.minimum_days,
      countAfterLeaving: true,
      negate: row.fields.reversed_logic,
      missingData: 'fail',
    })
  },

  async 'memberaudit_securegroups.corporationrolefilter'(row, context) {
    const { corporations, role } = row.fields
    if (corporations.length === 0) return false
    return makeFilter(context, row, roles, {
      roles: [ROLES_BY_CODE.get(role) ?? refuseFilter(`Muster does not know the role "${role}".`)],
      corporationIds: await resolveOrganizations(context, 'corporation', corporations),
      characters: chooseCharacters(row.fields),
      missingData: 'ignore',
    })
  },

  async 'memberaudit_securegroups.corporationtitlefilter'(row, context) {
    const { corporations, title } = row.fields
    if (corporations.length === 0) return false
    return makeFilter(context, row, titles, {
      titleNames: [stripMarkup(title)],
      corporationIds: await resolveOrganizations(context, 'corporation', corporations),
      characters: chooseCharacters(row.fields),
      missingData: 'ignore',
    })
  },

  async 'memberaudit_securegroups.homestationfilter'(row, context) {
    const stations = await pickEntries(context, row, [['location', [row.fields.home_station]]])
    return makeFilter(context, row, homeStation, {
      stations: stations.map(({ id, name }) => ({ id, name })),
      characters: chooseCharacters(row.fields),
      missingData: 'ignore',
    })
  },
}
