import type { RecordedResult } from '../../groups/members.ts'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import { sharedType } from '../../platform/graphql/builder.ts'
import { outcomeType } from './outcome.ts'

export const filterResultType = sharedType((builder) =>
  builder.objectRef<RecordedResult>('FilterResult').implement({
    ...FOLLOWS_PARENT,
    description:
      'What a filter said about a user at one moment. The filter may be unsaved, or since deleted.',
    fields: (t) => ({
      filterId: t.exposeID('filterId'),
      filterName: t.exposeString('filterName'),
      outcome: t.expose('outcome', { type: outcomeType(builder) }),
      message: t.exposeString('message', { description: 'Why, as plain text.' }),
    }),
  }),
)
