import { definePlugin, type Plugin } from '@muster-auth/sdk'
import { createAffiliationFilter } from './affiliation.ts'
import { expressionFilter } from './expression.ts'
import { groupFilter } from './group.ts'
import { serviceAccountFilter } from './service-account.ts'
import { stateFilter } from './state.ts'
import { translations } from './translations.ts'

/** The kinds of filter that Muster comes with. On by default. */
export function filters(): Plugin {
  return definePlugin({
    id: 'filters',
    title: 'Filters',
    description: 'Filters on affiliations, groups, states and service accounts, and expressions of them.',
    filters: [
      createAffiliationFilter('corporation'),
      createAffiliationFilter('alliance'),
      createAffiliationFilter('faction'),
      groupFilter,
      stateFilter,
      serviceAccountFilter,
      expressionFilter,
    ].map((filter) => ({ ...filter, readsUsername: false })),
    translations,
  })
}
