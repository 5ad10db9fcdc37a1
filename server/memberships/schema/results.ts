import type { EnumRef, ObjectRef } from '@pothos/core'
import type { Outcome } from '../../filters/evaluator.ts'
import type { RecordedResult } from '../../groups/membership.ts'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder, SchemaTypes } from '../../platform/graphql/builder.ts'

export type FilterResultType = ObjectRef<SchemaTypes, RecordedResult>

// oxlint-disable-next-line typescript/no-unsafe-type-assertion -- Pothos finds an enum by name, but types only objects so
const OUTCOME = 'Outcome' as unknown as EnumRef<SchemaTypes, Outcome>

export const filterResultType = (builder: Builder): FilterResultType =>
  builder.objectRef<RecordedResult>('FilterResult').implement({
    ...FOLLOWS_PARENT,
    description:
      'What a filter said about a user at one moment. The filter may be unsaved, or since deleted.',
    fields: (t) => ({
      filterId: t.exposeID('filterId'),
      filterName: t.exposeString('filterName'),
      outcome: t.expose('outcome', { type: OUTCOME }),
      message: t.exposeString('message', { description: 'Why, as plain text.' }),
    }),
  })
