import { graphql, type ResultOf } from '../../api/graphql.ts'
import { NAMES, orById } from '../../api/names.ts'
import { asList, asRecord, propertiesOf, rootSchemaOf, schemaOf } from '../../ui/schema/json-schema.ts'

/** Loads all filters and filter kinds, because a rule is a tree that may refer to any of them. */
export const FilterCatalogue = graphql(`
  query FilterCatalogue {
    filterKinds {
      id
      name
      description
      configSchema
    }
    filters {
      id
      name
      description
      kind
      config
      graceDays
      unavailableReason
      smartGroups {
        id
        name
      }
      termOf {
        id
        name
      }
    }
    filterFaults {
      filter {
        id
      }
      message
      since
    }
  }
`)

export type Catalogue = ResultOf<typeof FilterCatalogue>
export type Kind = Catalogue['filterKinds'][number]
export type Filter = Catalogue['filters'][number]

export const kindOf = ({ filterKinds }: Catalogue, { kind }: { kind: string }): Kind | undefined =>
  filterKinds.find(({ id }) => id === kind)

export const filterOf = ({ filters }: Catalogue, id: string): Filter | undefined =>
  filters.find((filter) => filter.id === id)

/**
 * Finds the setting of a kind that lists other filters (its terms). The terms are shown inside the filter, also for
 * a kind from a third-party plugin.
 */
export function termsKeyOf(kind: Kind | undefined): string | undefined {
  const properties = Object.entries(propertiesOf(rootSchemaOf(kind?.configSchema)))
  return properties.find(([, { items }]) => schemaOf(items)['x-ref'] === 'filter')?.[0]
}

export function termsOf(catalogue: Catalogue, filter: { kind: string; config: unknown }): string[] {
  const key = termsKeyOf(kindOf(catalogue, filter))
  return key ? [...new Set(asList(asRecord(filter.config)[key]).map(String))] : []
}

export const SOURCES = {
  ...NAMES,
  corporation: orById(NAMES.corporation),
  alliance: orById(NAMES.alliance),
  faction: orById(NAMES.faction),
}
