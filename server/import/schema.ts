import { refuse } from '../platform/errors.ts'
import { FOLLOWS_PARENT, superusers } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { describedEnum } from '../platform/graphql/enums.ts'
import type { FirstRunAction } from './report.ts'
import { loadImportReports, type StoredImportReport } from './stored-reports.ts'

interface ReportList {
  readonly items: readonly string[]
  readonly omitted?: number | undefined
}

const SEVERITIES = {
  broken: 'Something will not work.',
  changed: 'Something is different now.',
  info: 'It needs no action.',
}

function listType(builder: Builder) {
  return builder.objectRef<ReportList>('ImportReportList').implement({
    ...FOLLOWS_PARENT,
    description: 'A list in the report of an import.',
    fields: (t) => ({
      totalCount: t.int({
        description: 'It includes the items that a very long report had no room for.',
        resolve: ({ items, omitted = 0 }) => items.length + omitted,
      }),
      items: t.stringList({
        args: {
          limit: t.arg.int({ description: 'How many of the first items to give. The default is all.' }),
        },
        resolve({ items }, { limit }) {
          if (limit != null && limit < 0) refuse('invalid', '"limit" must not be negative.')
          return items.slice(0, limit ?? undefined)
        },
      }),
    }),
  })
}

export function importSchema(builder: Builder): void {
  const List = listType(builder)
  const Severity = describedEnum(builder, 'ImportNoteSeverity', 'How much a note matters.', SEVERITIES)
  const Note = builder.objectRef<StoredImportReport['notes'][number]>('ImportNote').implement({
    ...FOLLOWS_PARENT,
    description: 'A consequence of an import.',
    fields: (t) => ({
      code: t.exposeString('code', { description: "An importer's notes have its id as their code." }),
      severity: t.expose('severity', { type: Severity }),
      summary: t.exposeString('summary'),
      affected: t.field({ type: List, resolve: (note) => note }),
    }),
  })
  const Count = builder.objectRef<StoredImportReport['counts'][number]>('ImportCount').implement({
    ...FOLLOWS_PARENT,
    description: 'How many things of one kind have come over.',
    fields: (t) => ({ label: t.exposeString('label'), count: t.exposeFloat('count') }),
  })
  const FirstRun = builder.objectRef<StoredImportReport['firstRun'][number]>('ImportFirstRun').implement({
    ...FOLLOWS_PARENT,
    description: 'Whom the first run of a smart group would move, as it looked at the time of the import.',
    fields(t) {
      const usernames = (action: FirstRunAction) =>
        t.field({ type: List, resolve: (run) => ({ items: run[action], omitted: run.omitted[action] }) })
      return {
        groupName: t.exposeString('group'),
        add: usernames('add'),
        remove: usernames('remove'),
        grace: usernames('grace'),
        unavailableFilters: t.exposeStringList('unavailableFilters', {
          description: 'With any, the group cannot be evaluated.',
        }),
        hasUnknowns: t.exposeBoolean('hasUnknowns', {
          description: 'Its filters have no answer for some users.',
        }),
      }
    },
  })
  const Report = builder.objectRef<StoredImportReport>('ImportReport').implement({
    ...FOLLOWS_PARENT,
    description: 'What `muster import` has reported.',
    fields: (t) => ({
      isCompletion: t.exposeBoolean('isCompletion'),
      importedAt: t.expose('importedAt', {
        type: 'DateTime',
        description: 'For a completion, that of the import.',
      }),
      exportedAt: t.expose('exportedAt', {
        type: 'DateTime',
        nullable: true,
        description: 'The last activity in the export. Release 0.1.0 did not store it.',
      }),
      notes: t.expose('notes', { type: [Note], description: 'What will not work comes first.' }),
      counts: t.expose('counts', { type: [Count] }),
      firstRuns: t.expose('firstRun', { type: [FirstRun] }),
      marksBlockedGroups: t.exposeBoolean('marksBlockedGroups', {
        description:
          'False for release 0.1.0, where a group that cannot be evaluated looks like one without changes.',
      }),
    }),
  })

  builder.queryField('importReports', (t) =>
    t.field({
      type: [Report],
      description: 'The reports of the last completion and of the import, if there were any. For superusers.',
      authScopes: superusers,
      extensions: { isExpensive: true },
      resolve: (_root, _args, { app }) => loadImportReports(app.db),
    }),
  )
}
