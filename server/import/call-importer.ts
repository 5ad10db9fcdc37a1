import type { Awaitable, ImporterContext, PluginContext } from '@muster-auth/sdk'
import { z } from 'zod'
import { toStorableJson } from '../platform/database/json.ts'
import type { PluginCall } from '../platform/plugins/calls.ts'
import type { ImportContext } from './context.ts'
import { formatIssues } from './errors.ts'
import { nameField, textField } from './fields.ts'
import { makeImportedGroupSmart } from './imported-filters.ts'
import type { ImporterRowStore } from './importer-rows.ts'
import { refuseFailedImporter, type LoadedImporter } from './importers.ts'
import { findImportedIds } from './keys.ts'
import { NOTE_SEVERITIES } from './report.ts'

export interface ImporterCall {
  readonly context: ImportContext
  readonly importer: LoadedImporter
  readonly importerRows: ImporterRowStore
}

const noteArguments = z.object({
  severity: z.enum(NOTE_SEVERITIES),
  title: textField,
  items: z.array(textField).optional(),
})
const countArguments = z.object({ label: nameField, number: z.number() })

/** The report is stored and shown, so it cannot rely on the types of a plugin that may be written in JavaScript. */
function parseArguments<Output>(name: string, schema: z.ZodType<Output>, value: unknown): Output {
  const { data, error } = schema.safeParse(value)
  if (error) throw new TypeError(`${name} was given ${formatIssues(error.issues)}`)
  return data
}

const toKeyText = (key: string | number | readonly string[]): string =>
  typeof key === 'object' ? toStorableJson(key) : String(key)

/** Looks keys up as text, and returns the values by the keys as they were given. */
async function lookUp<Key extends string | number | readonly string[], Value>(
  keys: readonly Key[],
  find: (texts: string[]) => Promise<Map<string, Value>>,
): Promise<Map<Key, Value>> {
  const found = await find(keys.map(toKeyText))
  return new Map(
    keys.flatMap((key) => {
      const value = found.get(toKeyText(key))
      return value === undefined ? [] : [[key, value] as const]
    }),
  )
}

function createImporterContext(
  { context, importer, importerRows }: ImporterCall,
  base: PluginContext,
  leave: PluginCall['leave'],
): ImporterContext {
  const { change, source, report } = context
  return {
    ...base,
    // A first import must set off no run, and a completion has all users of the plugin's filters evaluated anyway.
    users: { ...base.users, reportChange: async () => undefined },
    exportedAt: source.exportedAt,
    rows: (model, options) => ({
      [Symbol.asyncIterator]() {
        const batches = importerRows.read(importer, model, options?.groupBy)
        return { next: () => leave(() => batches.next()) }
      },
    }),
    getRows: (model, keys) => leave(() => lookUp(keys, (texts) => importerRows.get(importer, model, texts))),
    resolve: (kind, keys) => leave(() => lookUp(keys, (texts) => findImportedIds(change, kind, texts))),
    count(...given) {
      const { label, number } = parseArguments('count', countArguments, { label: given[0], number: given[1] })
      const counts = report.getImporterCounts(importer.id)
      counts.set(label, (counts.get(label) ?? 0) + number)
    },
    note(note) {
      const { severity, title, items } = parseArguments('note', noteArguments, note)
      if (items?.length !== 0)
        report.addNoteWithHeading({ code: importer.id, severity, summary: title }, items ?? [])
    },
    makeSmartGroup: (groupKey, filter, options) =>
      leave(() =>
        change.attempt(() =>
          makeImportedGroupSmart(context, importer, toKeyText(groupKey), filter, options?.permission),
        ),
      ),
  }
}

/** Runs an importer's code. If it throws, the import fails with a message that names the importer. */
export async function callImporter<Result>(
  call: ImporterCall,
  work: (context: ImporterContext) => Awaitable<Result>,
): Promise<Result> {
  const { importer } = call
  const { change } = call.context
  const { plugins, db, log } = change.app
  const options = {
    part: `importer ${importer.definition.id}`,
    // The time limit is that of the whole import.
    signal: db.currentSignal(),
    origin: 'edit',
    endsWithCall: true,
    // An importer may change another plugin's data through an API. Only a completion must set off runs for that.
    ignoresReports: !call.context.isCompletion,
  } as const
  try {
    // The attempt also fails if the importer has caught the error of a statement, which has broken the transaction.
    return await change.attempt(() =>
      plugins.call(importer.plugin, options, (base, leave) => work(createImporterContext(call, base, leave))),
    )
  } catch (error) {
    log.warn({ err: error, importer: importer.id }, 'An importer failed')
    return refuseFailedImporter(importer, error)
  }
}
