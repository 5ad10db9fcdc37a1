import { z } from 'zod'
import { weighMoves } from '../../brake/brake.ts'
import { createBrakeContext } from '../../brake/limits.ts'
import type { App } from '../../platform/app.ts'
import { Refusal, type Problem } from '../../platform/errors.ts'
import { FOLLOWS_PARENT, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder, SchemaTypes } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import {
  connectionType,
  pageArgs,
  paginate,
  type Page,
  type PageArgs,
} from '../../platform/graphql/pagination.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { rowId, type Optional } from '../../platform/validation.ts'
import type { Rule } from '../engine/rules.ts'
import { UNSAVED_ID } from '../preview/draft-filters.ts'
import { buildDraft, type RuleDraft, type RuleEdit } from '../preview/draft.ts'
import { PreviewPages } from '../preview/pages.ts'
import {
  toPreviewKey,
  type Preview,
  type PreviewCounts,
  type PreviewEffect,
  type PreviewEntry,
} from '../preview/preview.ts'
import { draftSchema } from './drafts.ts'
import { filterResultType } from './filter-result.ts'

interface PreviewPayload {
  readonly errors: readonly Problem[]
  readonly groups?: readonly PreviewCounts[] | undefined
  readonly changes?: Page<PreviewEntry>
}

/** The counts and the page come from one pass over the users. */
async function resolvePreview(
  pages: PreviewPages,
  draft: RuleDraft,
  args: PageArgs & RuleEdit & Optional<{ effect: PreviewEffect; groupId: string }>,
  context: Context,
): Promise<PreviewPayload> {
  const { effect, groupId, smartGroup, filters } = args
  const matches = (entry: PreviewEntry) =>
    (effect == null || entry.effect === effect) && (groupId == null || entry.rule.id === rowId(groupId))
  let result: Preview | undefined
  const changes = await paginate(args, context, {
    keyType: z.tuple([z.int32(), z.int32()]),
    key: toPreviewKey,
    async fetch(window) {
      result = await pages.load([smartGroup, filters, effect, groupId], draft, { ...window, matches })
      return result.entries
    },
    count: async () => result?.totalCount ?? 0,
  })
  return { errors: [], groups: result?.groups, changes }
}

const groupFields = <Parent extends { readonly rule: Rule }>(
  t: PothosSchemaTypes.ObjectFieldBuilder<SchemaTypes, Parent>,
) => ({
  groupId: t.id({
    nullable: true,
    description: 'Null for a new group.',
    resolve: ({ rule }) => (rule.id === UNSAVED_ID ? null : rule.id),
  }),
  groupName: t.string({ resolve: ({ rule }) => rule.name }),
})

export function previewSchema(builder: Builder): void {
  const EffectType = builder.enumType('PreviewEffect', {
    description: 'What would happen to a user.',
    values: {
      JOIN: {},
      LEAVE: {},
      GRACE: { description: 'They would stay, and a grace period would start.' },
    },
  })

  const ChangeType = builder.objectRef<PreviewEntry>('PreviewChange').implement({
    ...FOLLOWS_PARENT,
    description: 'What would happen to one user in one group, and why.',
    fields: (t) => ({
      ...groupFields(t),
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, context) => loadUserOrPlaceholder(context.app, userId),
      }),
      effect: t.expose('effect', { type: EffectType }),
      ...textFields(t, 'reason', { resolve: ({ reason }) => reason }),
      filterResults: t.expose('results', {
        type: [filterResultType(builder)],
        description: 'A new filter has its key for an id. Empty if a new state limit decides.',
      }),
      graceEndsAt: t.expose('graceEndsAt', {
        type: 'DateTime',
        nullable: true,
        description: 'For GRACE: when the first of the new periods would end.',
      }),
    }),
  })

  const Counts = builder.objectRef<PreviewCounts>('PreviewCounts').implement({
    ...FOLLOWS_PARENT,
    description: 'What would happen in one group, across all users.',
    fields: (t) => ({
      ...groupFields(t),
      joining: t.int({ resolve: ({ JOIN }) => JOIN.length }),
      leaving: t.int({ resolve: ({ LEAVE }) => LEAVE.length }),
      enteringGrace: t.int({ resolve: ({ GRACE }) => GRACE.length }),
      wouldBeHeld: t.boolean({
        description: 'Whether the brake would hold removals or additions for approval, if they were due now.',
        async resolve({ rule, JOIN, LEAVE }, _args, { app }) {
          const context = createBrakeContext(app)
          const target = `group:${rule.id}` as const
          const removals = await weighMoves(context, { kind: 'removal', target }, LEAVE)
          const additions = await weighMoves(context, { kind: 'addition', target }, JOIN)
          return removals.held.length + additions.held.length > 0
        },
      }),
    }),
  })

  const ChangeConnection = connectionType(builder, 'PreviewChange', ChangeType)
  const PreviewType = builder.objectRef<PreviewPayload>('Preview').implement({
    ...FOLLOWS_PARENT,
    description: 'What an edit would do.',
    fields: (t) => ({
      errors: t.expose('errors', {
        type: ['UserError'],
        description: 'Why the edit is not valid. If there are any, the other fields are null.',
      }),
      groups: t.expose('groups', {
        type: [Counts],
        nullable: true,
        description: 'Each smart group that the edit can affect, the edited ones first.',
      }),
      changes: t.expose('changes', {
        type: ChangeConnection,
        nullable: true,
        description: 'Oldest account first.',
      }),
    }),
  })

  const pagesByApp = new WeakMap<App, PreviewPages>()
  function getPages(app: App): PreviewPages {
    const pages = pagesByApp.get(app) ?? new PreviewPages(app)
    pagesByApp.set(app, pages)
    return pages
  }

  const { GroupDraft, FilterDraft } = draftSchema(builder)
  builder.queryField('preview', (t) =>
    t.field({
      type: PreviewType,
      description: 'Who would join, leave or enter grace if an edit were saved. It writes and sends nothing.',
      authScopes: requirePermission('smart_groups.manage'),
      extensions: { isExpensive: true },
      args: {
        smartGroup: t.arg({ type: GroupDraft }),
        filters: t.arg({ type: [FilterDraft] }),
        ...pageArgs(t.arg),
        effect: t.arg({ type: EffectType, description: 'List only these changes.' }),
        groupId: t.arg.id({ description: 'List only the changes in this group.' }),
      },
      resolve: (_root, args, context) =>
        buildDraft(context.app, context.app.db, args).then(
          (draft) => resolvePreview(getPages(context.app), draft, args, context),
          (error: unknown) => {
            if (error instanceof Refusal) return { errors: error.problems }
            throw error
          },
        ),
    }),
  )
}
