import { MAX_BULK_IDS, type BulkResult } from '../bulk.ts'
import { FOLLOWS_PARENT } from './access.ts'
import { sharedType, type Builder } from './builder.ts'
import type { InputBuilder } from './mutation.ts'
import { loadUserOrPlaceholder } from './user-loader.ts'

const resultType = sharedType((builder) => {
  const Status = builder.enumType('BulkStatus', {
    description: 'What became of one id in a bulk mutation.',
    values: {
      DONE: {},
      HELD: { description: 'The brake has held it. Nothing happens until the hold is approved.' },
      REFUSED: { description: 'Nothing was changed for it. `errors` says why.' },
    },
  })

  return builder.objectRef<BulkResult>('BulkResult').implement({
    ...FOLLOWS_PARENT,
    description: 'The result for one id in a bulk mutation. The results are in the order of the input.',
    fields: (t) => ({
      // A client's cache would merge the results of different calls if this field were named `id`.
      inputId: t.exposeID('id', { description: 'The id as it was given.' }),
      status: t.expose('status', { type: Status }),
      user: t.field({
        type: 'User',
        nullable: true,
        description: 'Null if it was refused.',
        resolve: ({ userId }, _args, { app }) =>
          userId === undefined ? null : loadUserOrPlaceholder(app, userId),
      }),
      holdId: t.exposeID('holdId', { nullable: true, description: 'The hold in which the user waits.' }),
      errors: t.expose('errors', { type: ['UserError'], description: 'Empty unless it was refused.' }),
    }),
  })
})

export const bulkIdsField = (t: InputBuilder) =>
  t.idList({ required: true, description: `At most ${MAX_BULK_IDS}.` })

/** The `returns` of a bulk mutation. */
export const bulkResults = (builder: Builder): ['results', [ReturnType<typeof resultType>]] => [
  'results',
  [resultType(builder)],
]
