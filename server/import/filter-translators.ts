import { z } from 'zod'
import type { Filter } from '../platform/database/generated/client.ts'
import { booleanField, keyField, keysField, optionalKeysField } from './fields.ts'
import type { OrganizationResolvers } from './organizations.ts'
import { parseRowFields, describeExportRow, type ExportRow } from './read-export.ts'
import { resolveKeys, type KeyResolver } from './references.ts'
import { SERVICE_MODELS } from './service-models.ts'

export interface FilterResolvers extends OrganizationResolvers {
  readonly group: KeyResolver<number>
  readonly filter: KeyResolver<number>
}

/** `terms` are the ids of the filters that an expression uses. */
type FilterTranslator = (
  row: ExportRow,
  resolvers: FilterResolvers,
) => { kind: string; config: object; terms?: number[] }

const resolveIds = (row: ExportRow, list: string[], resolve: KeyResolver<string | number>) =>
  resolveKeys(row, list, resolve).map(String)

const exemptionFields = z.object({
  exempt_corporations: optionalKeysField(),
  exempt_alliances: optionalKeysField(),
})

function translateExemptions(row: ExportRow, { corporation, alliance }: FilterResolvers) {
  const fields = parseRowFields(exemptionFields, row)
  return {
    exemptCorporationIds: resolveIds(row, fields.exempt_corporations, corporation),
    exemptAllianceIds: resolveIds(row, fields.exempt_alliances, alliance),
  }
}

const createAffiliationTranslator =
  (kind: keyof OrganizationResolvers, field: string): FilterTranslator =>
  (row, resolvers) => ({
    kind: `filters.${kind}`,
    config: {
      ids: resolveIds(
        row,
        Object.values(parseRowFields(z.object({ [field]: keyField }), row)),
        resolvers[kind],
      ),
      characters: 'any',
      ...translateExemptions(row, resolvers),
    },
  })

const groupFilterFields = z.object({ groups: keysField(), reversed_logic: booleanField(false) })

const translateGroupFilter: FilterTranslator = (row, resolvers) => {
  const { groups, reversed_logic: negate } = parseRowFields(groupFilterFields, row)
  return {
    kind: 'filters.group',
    config: { ids: resolveIds(row, groups, resolvers.group), ...translateExemptions(row, resolvers), negate },
  }
}

const OPERATORS = { and: 'all', or: 'any', xor: 'one' }

const expressionFields = z.object({
  first_term: keyField,
  second_term: keyField,
  operator: z.enum(['and', 'or', 'xor']),
  negate_result: booleanField(false),
})

const translateExpression: FilterTranslator = (row, { filter }) => {
  const fields = parseRowFields(expressionFields, row)
  // Duplicate terms are kept, because they change the result: "a xor a" never passes.
  const terms = [fields.first_term, fields.second_term].map((term) => filter(term, describeExportRow(row)))
  return {
    kind: 'filters.expression',
    config: { operator: OPERATORS[fields.operator], terms: terms.map(String), negate: fields.negate_result },
    terms,
  }
}

/** A translator for each Alliance Auth filter model that has an equivalent kind of filter in Muster. */
export const FILTER_TRANSLATORS = new Map<string, FilterTranslator>([
  ['securegroups.altcorpfilter', createAffiliationTranslator('corporation', 'alt_corp')],
  ['securegroups.altalliancefilter', createAffiliationTranslator('alliance', 'alt_alli')],
  ['securegroups.altfactionfilter', createAffiliationTranslator('faction', 'alt_faction')],
  ['securegroups.useringroupfilter', translateGroupFilter],
  ['securegroups.filterexpression', translateExpression],
  ...SERVICE_MODELS.map(({ id }): [string, FilterTranslator] => [
    `securegroups.${id}activefilter`,
    () => ({ kind: 'filters.service', config: { serviceId: id } }),
  ]),
])

/**
 * Release 0.1.0 left the filters of these models unavailable. So they are translated from their placeholders, which a
 * completion does too. A translator returns the filter, or why it must stay unavailable.
 */
export const LATER_FILTER_TRANSLATORS = new Map<
  string,
  (row: ExportRow, placeholder: Filter) => Filter | string
>([
  [
    'securegroups.discordactivatedfilter',
    ({ fields }, placeholder) =>
      fields.negate_result
        ? 'Negated, it asks for a Discord account without a date of activation, which Muster does not tell from others.'
        : { ...placeholder, kind: 'filters.service', config: { serviceId: 'discord' } },
  ],
])

/** Nobody is in one of no groups. */
export const toConstantFilter = (passes: boolean) => ({
  kind: 'filters.group',
  config: { ids: [], negate: passes },
})
