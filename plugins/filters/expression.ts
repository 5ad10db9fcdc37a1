import { defineFilter, ref, z, type FilterAnswer, type Message } from '@muster-auth/sdk'
import { judgeOpenTerms, type OpenTerm, type Test, type Verdict } from './logic.ts'
import { chooseSentence, joinStatements } from './messages.ts'
import { LazyResult, negate } from './results.ts'

const OPERATORS = {
  all: (passed: number, total: number) => passed === total,
  any: (passed: number) => passed > 0,
  one: (passed: number) => passed === 1,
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
  withheld: {
    once: '{filter}: data is missing',
    repeated: '{filter}: data is missing ({times} times)',
  },
}

const isOpen = ({ check, isWithheld }: Verdict) =>
  check === null || isWithheld === true || isWithheld === null

function describeOutcome(filter: string, result: Verdict, times: number): Message {
  const { check } = result
  const { once, repeated } =
    OUTCOME_KEYS[check === null ? 'unknown' : check ? 'passed' : isOpen(result) ? 'withheld' : 'failed']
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
    const test: Test = (passed) => operator(passed, config.terms.length) !== config.negate
    // A repeated term counts each time, which matters to "one", but it is read and named only once.
    const terms = [...Map.groupBy(config.terms, (term) => term)].map(([term, { length }]) => ({
      term,
      times: length,
    }))
    const explain = (userId: string) =>
      joinStatements(
        terms.map(({ term, times }) => {
          const result = context.resultOf(term, userId)
          return describeOutcome(result.filterName, result, times)
        }),
      )

    const answers = new Map<string, FilterAnswer>()
    for (const { id } of users) {
      let passed = 0
      let open: OpenTerm[] | undefined
      for (const { term, times } of terms) {
        const result = context.resultOf(term, id)
        if (result.check) passed += times
        else if (isOpen(result)) (open ??= []).push({ times, result })
      }
      const { check, isWithheld }: Verdict = open
        ? judgeOpenTerms(test, passed, open)
        : { check: test(passed) }
      answers.set(id, new LazyResult(check, explain, id, isWithheld))
    }
    return answers
  },
})
