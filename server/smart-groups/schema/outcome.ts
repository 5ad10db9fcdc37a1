import type { EnumRef } from '@pothos/core'
import type { Outcome } from '../../filter-engine/evaluator.ts'
import type { Builder, SchemaTypes } from '../../platform/graphql/builder.ts'

export type OutcomeType = EnumRef<SchemaTypes, Outcome>

export const outcomeType = (builder: Builder): OutcomeType =>
  builder.enumType('Outcome', {
    description: 'What a filter says about a user.',
    values: {
      PASS: {},
      FAIL: {},
      UNKNOWN: { description: 'It cannot tell. That neither admits nor removes.' },
    },
  })
