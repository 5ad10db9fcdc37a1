import { graphql, type ResultOf } from '../../api/graphql.ts'
import {
  asList,
  asRecord,
  getProperties,
  parseRootSchema,
  normalizeSchema,
} from '../../ui/schema/json-schema.ts'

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
      sentence {
        text
      }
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
export type FilterKind = Catalogue['filterKinds'][number]
export type Filter = Catalogue['filters'][number]

export const findKind = ({ filterKinds }: Catalogue, { kind }: { kind: string }): FilterKind | undefined =>
  filterKinds.find(({ id }) => id === kind)

export const findFilter = ({ filters }: Catalogue, id: string): Filter | undefined =>
  filters.find((filter) => filter.id === id)

/**
 * Finds the setting of a kind that lists other filters (its terms). The terms are shown inside the filter, also for
 * a kind from a third-party plugin.
 */
export function findTermsKey(kind: FilterKind | undefined): string | undefined {
  const properties = Object.entries(getProperties(parseRootSchema(kind?.configSchema)))
  return properties.find(([, { items }]) => normalizeSchema(items)['x-ref'] === 'filter')?.[0]
}

export function getTermIds(catalogue: Catalogue, filter: { kind: string; config: unknown }): string[] {
  const key = findTermsKey(findKind(catalogue, filter))
  return key ? [...new Set(asList(asRecord(filter.config)[key]).map(String))] : []
}
