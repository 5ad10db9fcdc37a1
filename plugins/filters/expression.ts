import { defineFilter, ref, z, type Message } from '@muster-auth/sdk'
import { chooseSentence, joinStatements } from './messages.ts'
import { checkEachUser, LazyResult, negate } from './results.ts'

type OutcomeCounts = Record<'passed' | 'failed' | 'unknown', number>

/** The logic is three-valued. The result is unknown (null) if it depends on the terms that are unknown. */
const OPERATORS = {
  all: ({ failed, unknown }: OutcomeCounts) => (failed > 0 ? false : unknown > 0 ? null : true),
  any: ({ passed, unknown }: OutcomeCounts) => (passed > 0 ? true : unknown > 0 ? null : false),
  one: ({ passed, unknown }: OutcomeCounts) => (passed > 1 ? false : unknown > 0 ? null : passed === 1),
}

const SENTENCES = {
  all: ['Must pass all of these filters: {filters}', 'Must fail at least one of these filters: {filters}'],
  any: ['Must pass at least one of these filters: {filters}', 'Must fail all of these filters: {filters}'],
  one: [
    'Must pass exactly one of these filters: {filters}',
    'Must pass either none or more than one of these filters: {filters}',
  ],
} as const

const OUTCOME_KEYS = {
  passed: { once: '{filter}: passed', repeated: '{filter}: passed ({times} times)' },
  failed: { once: '{filter}: failed', repeated: '{filter}: failed ({times} times)' },
  unknown: { once: '{filter}: unknown', repeated: '{filter}: unknown ({times} times)' },
}

function describeOutcome(filter: string, check: boolean | null, times: number): Message {
  const { once, repeated } = OUTCOME_KEYS[check === null ? 'unknown' : check ? 'passed' : 'failed']
  return times > 1 ? { key: repeated, values: { filter, times } } : { key: once, values: { filter } }
}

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
  describe: (config, { nameOf }) =>
    chooseSentence(SENTENCES[config.operator], config, {
      filters: config.terms.map((id) => nameOf('filter', id)),
    }),
  auditFilter(users, config, context) {
    const operator = OPERATORS[config.operator]
    // A repeated term counts each time, which matters to "one", but it is read and named only once.
    const terms = [...Map.groupBy(config.terms, (term) => term)].map(([term, { length }]) => ({
      term,
      times: length,
    }))
    const explain = (userId: string) =>
      joinStatements(
        terms.map(({ term, times }) => {
          const { filterName, check } = context.resultOf(term, userId)
          return describeOutcome(filterName, check, times)
        }),
      )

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
