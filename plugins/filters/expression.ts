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
    const explain = (userId: string) =>
      config.terms
        .map((term) => context.resultOf(term, userId))
        .map(({ filterName, check }) => `${filterName}: ${formatOutcome(check)}`)
        .join(', ')

    return checkEachUser(users, config, ({ id }) => {
      const counts: OutcomeCounts = { passed: 0, failed: 0, unknown: 0 }
      for (const term of config.terms) {
        const { check } = context.resultOf(term, id)
        if (check === null) counts.unknown += 1
        else if (check) counts.passed += 1
        else counts.failed += 1
      }
      return new LazyResult(operator(counts), explain, id)
    })
  },
})
