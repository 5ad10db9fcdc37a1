import { defineFilter, ref, z } from '@muster-auth/sdk'
import { checkEachUser, LazyResult, negate } from './results.ts'

type OutcomeCounts = Record<'passed' | 'failed' | 'unknown', number>

/** The logic is three-valued. The result is unknown (null) if it depends on the terms that are unknown. */
const OPERATORS = {
  all: ({ failed, unknown }: OutcomeCounts) => (failed > 0 ? false : unknown > 0 ? null : true),
  any: ({ passed, unknown }: OutcomeCounts) => (passed > 0 ? true : unknown > 0 ? null : false),
  one: ({ passed, unknown }: OutcomeCounts) => (passed > 1 ? false : unknown > 0 ? null : passed === 1),
}

const formatOutcome = (check: boolean | null) => (check === null ? 'unknown' : check ? 'passed' : 'failed')

export const expressionFilter = defineFilter({
  id: 'expression',
  name: 'Expression',
  description: 'All, any or exactly one of other filters pass. Expressions can be nested.',
  config: z.strictObject({
    operator: z
      .enum(['all', 'any', 'one'])
      .meta({ title: 'Filters that must pass', description: '"One" means exactly one.' }),
    terms: z.array(ref.filter()).min(1).meta({ title: 'Filters' }),
    negate,
  }),
  needs: [],
  auditFilter(users, config, context) {
    const operator = OPERATORS[config.operator]
    // A repeated term counts each time, which matters to "one", but it is read and named only once.
    const terms = [...Map.groupBy(config.terms, (term) => term)].map(([term, { length }]) => ({
      term,
      times: length,
    }))
    const explain = (userId: string) =>
      terms
        .map(({ term, times }) => {
          const { filterName, check } = context.resultOf(term, userId)
          return `${filterName}: ${formatOutcome(check)}${times > 1 ? ` (${times} times)` : ''}`
        })
        .join(', ')

    return checkEachUser(users, config, ({ id }) => {
      const counts: OutcomeCounts = { passed: 0, failed: 0, unknown: 0 }
      for (const { term, times } of terms) {
        const { check } = context.resultOf(term, id)
        if (check === null) counts.unknown += times
        else if (check) counts.passed += times
        else counts.failed += times
      }
      return new LazyResult(operator(counts), explain, id)
    })
  },
})
