import { z } from 'zod'
import { flag, key, keys } from './fields.ts'
import type { Organizations } from './organizations.ts'
import { fieldsOf, labelOf, type Row } from './read.ts'
import { resolveAll } from './references.ts'
import { SERVICES } from './services.ts'
import type { Resolve } from './staging.ts'

export interface Targets extends Organizations {
  readonly group: Resolve<number>
  readonly filter: Resolve<number>
}

type Translate = (row: Row, targets: Targets) => { kind: string; config: object }

const ids = (row: Row, list: string[], resolve: Resolve<string | number>) =>
  resolveAll(row, list, resolve).map(String)

function exemptions(row: Row, { corporation, alliance }: Targets) {
  const fields = fieldsOf(z.object({ exempt_corporations: keys, exempt_alliances: keys }), row)
  return {
    exemptCorporationIds: ids(row, fields.exempt_corporations, corporation),
    exemptAllianceIds: ids(row, fields.exempt_alliances, alliance),
  }
}

const affiliation =
  (kind: keyof Organizations, field: string): Translate =>
  (row, targets) => ({
    kind: `filters.${kind}`,
    config: {
      ids: ids(row, Object.values(fieldsOf(z.object({ [field]: key }), row)), targets[kind]),
      characters: 'any',
      ...exemptions(row, targets),
    },
  })

const inGroup: Translate = (row, targets) => {
  const { groups, reversed_logic: negate } = fieldsOf(
    z.object({ groups: z.array(key), reversed_logic: flag(false) }),
    row,
  )
  return {
    kind: 'filters.group',
    config: { ids: ids(row, groups, targets.group), ...exemptions(row, targets), negate },
  }
}

const OPERATORS = { and: 'all', or: 'any', xor: 'one' }

const expressionFields = z.object({
  first_term: key,
  second_term: key,
  operator: z.enum(['and', 'or', 'xor']),
  negate_result: flag(false),
})

const expression: Translate = (row, { filter }) => {
  const fields = fieldsOf(expressionFields, row)
  // A term that stands twice stays twice: "a xor a" never passes.
  const terms = [fields.first_term, fields.second_term].map((term) => String(filter(term, labelOf(row))))
  return {
    kind: 'filters.expression',
    config: { operator: OPERATORS[fields.operator], terms, negate: fields.negate_result },
  }
}

/** The models that Muster has a kind of filter for. */
export const TRANSLATIONS = new Map<string, Translate>([
  ['securegroups.altcorpfilter', affiliation('corporation', 'alt_corp')],
  ['securegroups.altalliancefilter', affiliation('alliance', 'alt_alli')],
  ['securegroups.altfactionfilter', affiliation('faction', 'alt_faction')],
  ['securegroups.useringroupfilter', inGroup],
  ['securegroups.filterexpression', expression],
  ...SERVICES.map(({ id }): [string, Translate] => [
    `securegroups.${id}activefilter`,
    () => ({ kind: 'filters.service', config: { serviceId: id } }),
  ]),
])
