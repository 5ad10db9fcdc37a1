import type { FieldMap } from '@pothos/core'
import type { FixableResult } from '../../filter-engine/audit.ts'
import type { ResultFix } from '../../filter-engine/read-fix.ts'
import { isSelf } from '../../platform/access/actor.ts'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import { sharedType, type Builder, type SchemaTypes } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'

const fixType = sharedType((builder) =>
  builder.objectRef<ResultFix>('FilterFix').implement({
    ...FOLLOWS_PARENT,
    description: "A button with which a user can put a filter's result right.",
    fields: (t) => ({
      ...textFields(t, 'label', { description: 'The text of the button.', resolve: ({ label }) => label }),
      url: t.exposeString('url', {
        description: "An http or https URL, or a path that goes after the server's public URL.",
      }),
    }),
  }),
)

const loadOwnFixes = ({ userId, loadFixes }: Partial<FixableResult>, { actor }: Context) =>
  loadFixes && isSelf(actor, userId ?? null) ? loadFixes() : []

/** Declares `fix` and `fixes` on a type of result. */
export const fixFields = <Parent extends Partial<FixableResult>>(
  builder: Builder,
  t: PothosSchemaTypes.ObjectFieldBuilder<SchemaTypes, Parent>,
): FieldMap => ({
  fix: t.field({
    type: fixType(builder),
    nullable: true,
    description: 'The first of `fixes`.',
    resolve: async (result, _args, context) => (await loadOwnFixes(result, context))[0],
  }),
  fixes: t.field({
    type: [fixType(builder)],
    description:
      "The filter's own fix, and those of the terms that stand in the way. Empty for a pass, for a past result, and for everybody but the user whom it is about.",
    resolve: (result, _args, context) => loadOwnFixes(result, context),
  }),
})
