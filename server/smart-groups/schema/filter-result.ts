import type { FixableResult } from '../../filter-engine/audit.ts'
import type { RecordedResult } from '../../groups/recorded-results.ts'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import { sharedType } from '../../platform/graphql/builder.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { fixFields } from './fixes.ts'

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

export const filterResultType = sharedType((builder) =>
  builder.objectRef<RecordedResult & Partial<FixableResult>>('FilterResult').implement({
    ...FOLLOWS_PARENT,
    description:
      'What a filter said about a user at one moment. The filter may be unsaved, or since deleted.',
    fields: (t) => ({
      filterId: t.exposeID('filterId'),
      filterName: t.exposeString('filterName'),
      outcome: t.expose('outcome', { type: outcomeType(builder) }),
      ...textFields(t, 'message', { description: 'Why, as plain text.', resolve: ({ message }) => message }),
      ...fixFields(builder, t),
    }),
  }),
)
