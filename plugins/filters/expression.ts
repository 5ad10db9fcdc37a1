import { defineFilter, ref, z } from '@muster-auth/sdk'
import { judgeEach, list, negate } from './judge.ts'

type Tally = Record<'passed' | 'failed' | 'unknown', number>

/** Three-valued: an answer is given only if it holds whatever the unknown terms turn out to be. */
const operators = {
  all: ({ failed, unknown }: Tally) => (failed > 0 ? false : unknown > 0 ? null : true),
  any: ({ passed, unknown }: Tally) => (passed > 0 ? true : unknown > 0 ? null : false),
  one: ({ passed, unknown }: Tally) => (passed > 1 ? false : unknown > 0 ? null : passed === 1),
}

const verdict = (check: boolean | null) => (check === null ? 'unknown' : check ? 'passed' : 'failed')

export const expressionFilter = defineFilter({
  id: 'expression',
  name: 'Expression',
  description: 'All, any or exactly one of other filters pass. Expressions can be nested.',
  config: z.strictObject({
    operator: z.enum(['all', 'any', 'one']).describe('How many terms must pass. "one" means exactly one.'),
    terms: z.array(ref.filter()).min(1).describe('Ids of the filters.'),
    negate,
  }),
  needs: [],
  auditFilter: (users, config, context) =>
    judgeEach(users, config, (user) => {
      const tally: Tally = { passed: 0, failed: 0, unknown: 0 }
      const message = list(config.terms, (term) => {
        const { check, filterName } = context.resultOf(term, user.id)
        const outcome = verdict(check)
        tally[outcome] += 1
        return `${filterName}: ${outcome}`
      })
      return { check: operators[config.operator](tally), message }
    }),
})
