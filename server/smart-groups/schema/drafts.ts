import { FOLLOWS_PARENT, requirePermission } from '../../platform/graphql/access.ts'
import { sharedType, type Builder } from '../../platform/graphql/builder.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import { saveRules, type SavedRules } from '../manage/save-draft.ts'
import { smartGroupInputFields } from './groups.ts'

export const filterDraftType = sharedType((builder) =>
  builder.inputType('FilterDraftInput', {
    description: 'An unsaved filter, or an unsaved edit of one.',
    fields: (t) => ({
      id: t.id({ description: 'The filter to change.' }),
      key: t.string({
        description: 'For a new filter: a word that stands for its id in the rest of the edit.',
      }),
      kind: t.id(),
      name: t.string(),
      description: t.string(),
      config: t.field({ type: 'JSON' }),
      graceDays: t.int(),
    }),
  }),
)

/** Declares `saveRules`, and returns the inputs that it shares with `preview`. */
export function draftSchema(builder: Builder) {
  const GroupDraft = builder.inputType('SmartGroupDraftInput', {
    description: 'An unsaved edit of a smart group. What is left out stays as it is, or has its default.',
    fields: (t) => ({
      groupId: t.id({
        description: 'A smart group, or an ordinary one to make smart. Without it, a new one.',
      }),
      name: t.string(),
      stateIds: t.idList({ description: 'The states that it is limited to. Empty for all.' }),
      ...smartGroupInputFields(t),
    }),
  })

  const FilterDraft = filterDraftType(builder)

  const SavedRulesType = builder.objectRef<SavedRules>('SavedRules').implement({
    ...FOLLOWS_PARENT,
    description: 'What an edit has made or changed.',
    fields: (t) => ({
      smartGroup: t.expose('smartGroup', { type: 'SmartGroup', nullable: true }),
      filters: t.expose('filters', { type: ['Filter'], description: 'One for each draft, in their order.' }),
    }),
  })

  mutation(builder, 'saveRules', {
    description:
      'Saves what `preview` takes, all or nothing. To rename a group or limit its states needs `groups.manage` too.',
    authScopes: requirePermission('smart_groups.manage'),
    input: (t) => ({ smartGroup: t.field({ type: GroupDraft }), filters: t.field({ type: [FilterDraft] }) }),
    forecast: true,
    returns: ['saved', SavedRulesType],
    run: (edit, { app, actor }) => saveRules(app, actor, edit),
  })

  return { GroupDraft, FilterDraft }
}
