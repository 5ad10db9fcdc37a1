import { sharedType } from '../../platform/graphql/builder.ts'

export const outcomeType = sharedType((builder) =>
  builder.enumType('Outcome', {
    description: 'What a filter says about a user.',
    values: {
      PASS: {},
      FAIL: {},
      UNKNOWN: { description: 'It cannot tell. That neither admits nor removes.' },
    },
  }),
)
