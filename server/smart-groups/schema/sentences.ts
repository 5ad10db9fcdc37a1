import { loadFilterCatalogue } from '../../filter-engine/catalogue.ts'
import { describeFilters } from '../../filter-engine/sentences.ts'
import { AUDIT_EVERYONE } from '../../platform/access/permissions.ts'
import { requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import type { OwnedMessage } from '../../platform/message.ts'
import { buildDraftFilters } from '../preview/draft-filters.ts'
import { parseFilterDrafts } from '../preview/draft.ts'
import { filterDraftType } from './drafts.ts'

const sentenceLoader: BatchLoader<number, OwnedMessage | null> = async (ids, { app }) =>
  describeFilters(app, await loadFilterCatalogue(app.db, app.plugins), ids)

export function filterSentenceSchema(builder: Builder): void {
  builder.prismaObjectField('Filter', 'sentence', (t) =>
    t.field({
      type: 'Message',
      nullable: true,
      description:
        'Its settings as a sentence, for those who may see `config`. Null if it cannot run, or if its kind gives no sentence.',
      authScopes: requirePermission(...AUDIT_EVERYONE),
      resolve: ({ id }, _args, context) => load(context, sentenceLoader, id),
    }),
  )

  const FilterDraft = filterDraftType(builder)
  builder.queryField('filterSentences', (t) =>
    t.field({
      type: ['Message'],
      nullable: { list: false, items: true },
      description:
        'The `sentence` that each unsaved filter would have, in their order. It is null while the settings are not valid.',
      authScopes: requirePermission('smart_groups.manage'),
      args: { filters: t.arg({ type: [FilterDraft], required: true }) },
      async resolve(_root, args, { app }) {
        const { rows } = await buildDraftFilters(app, app.db, parseFilterDrafts(args))
        const ids = rows.map(({ id }) => id)
        return describeFilters(app, await loadFilterCatalogue(app.db, app.plugins, rows), ids)
      },
    }),
  )
}
