import { z } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { awaitData, type CharacterRecord } from '../evaluation/character-record.ts'
import { defineKind } from '../evaluation/define-kind.ts'
import { createFinding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { listAlternatives } from '../evaluation/wording.ts'
import { affiliationFields, describeAffiliations, findElsewhere } from './affiliation.ts'

/** ESI's names, with those that filters mostly ask for first. */
const ROLES = [
  'Director',
  'Accountant',
  'Personnel_Manager',
  'Station_Manager',
  'Auditor',
  'Brand_Manager',
  'Communications_Officer',
  'Config_Equipment',
  'Config_Starbase_Equipment',
  'Contract_Manager',
  'Deliveries_Container_Take',
  'Deliveries_Query',
  'Deliveries_Take',
  'Diplomat',
  'Factory_Manager',
  'Fitting_Manager',
  'Junior_Accountant',
  'Project_Manager',
  'Rent_Factory_Facility',
  'Rent_Office',
  'Rent_Research_Facility',
  'Security_Officer',
  'Skill_Plan_Manager',
  'Starbase_Defense_Operator',
  'Starbase_Fuel_Technician',
  'Trader',
  ...['Account_Take', 'Container_Take', 'Hangar_Query', 'Hangar_Take'].flatMap((role) =>
    range(1, 8).map((division) => `${role}_${division}`),
  ),
]

const ROLES_IN_CORPTOOLS = new Set(['Director', 'Accountant', 'Personnel_Manager', 'Station_Manager'])

const listRoles = (names: readonly string[]) =>
  listAlternatives(names.map((name) => name.replaceAll('_', ' ')))

export const roles = defineKind({
  id: 'roles',
  title: 'Corporation roles',
  description: 'A character has one of the listed roles in its corporation.',
  config: z.strictObject({
    roles: z.array(z.enum(ROLES)).min(1).max(ROLES.length).meta({
      title: 'Roles',
      description:
        'One of them is enough. Anybody can found a corporation and be its director, so list corporations or alliances too.',
    }),
    ...affiliationFields,
    ...createOptions('any'),
  }),
  getNeeds: () => ({ sections: ['roles'] }),
  describeCondition: (config, nameOf) =>
    describeAffiliations(
      { key: 'have the role {roles}', values: { roles: listRoles(config.roles) } },
      config,
      nameOf,
    ),
  prepare(config) {
    const values = { roles: listRoles(config.roles) }
    const has = createFinding(true, '{character} has the role {roles}', values)
    const lacks = createFinding(false, '{character} does not have the role {roles}', values)
    // Data from corptools says nothing about the roles that it does not keep.
    const isBeyondCorptools = config.roles.some((role) => !ROLES_IN_CORPTOOLS.has(role))
    const explainMiss = (record: CharacterRecord) =>
      isBeyondCorptools
        ? record.readHeader('roles', ({ source }) => (source === 'corptools' ? awaitData('roles') : lacks))
        : lacks
    return [
      (record) =>
        findElsewhere(record.character, config) ??
        record.read('roles', (held) =>
          held.some((role) => config.roles.includes(role)) ? has : explainMiss(record),
        ),
    ]
  },
})
