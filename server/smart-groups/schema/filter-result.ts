import type { ObjectRef } from '@pothos/core'
import type { RecordedResult } from '../../groups/members.ts'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder, SchemaTypes } from '../../platform/graphql/builder.ts'
import type { OutcomeType } from './outcome.ts'

export type FilterResultType = ObjectRef<SchemaTypes, RecordedResult>

export const filterResultType = (builder: Builder, Outcome: OutcomeType): FilterResultType =>
  builder.objectRef<RecordedResult>('FilterResult').implement({
    ...FOLLOWS_PARENT,
    description:
      'What a filter said about a user at one moment. The filter may be unsaved, or since deleted.',
    fields: (t) => ({
      filterId: t.exposeID('filterId'),
      filterName: t.exposeString('filterName'),
      outcome: t.expose('outcome', { type: Outcome }),
      message: t.exposeString('message', { description: 'Why, as plain text.' }),
    }),
  })
