// Lets importers translate the filters that are stored as placeholders, in a first import and in a completion alike.
import { z } from 'zod'
import type { Filter } from '../platform/database/generated/client.ts'
import { Refusal } from '../platform/errors.ts'
import { callImporter, type ImporterCall } from './call-importer.ts'
import type { ImportContext } from './context.ts'
import { LATER_FILTER_TRANSLATORS, toConstantFilter } from './filter-translators.ts'
import {
  describeExportedFilter,
  describeMissingBody,
  toPlaceholderKind,
  UNKNOWN_FILTER_MODEL,
  type ExportedFilter,
} from './filters.ts'
import { checkFilterDrafts, toFilterDraft, type ImportedFilterDraft } from './imported-filters.ts'
import type { ImporterRowStore } from './importer-rows.ts'
import type { LoadedImporter } from './importers.ts'
import { findImportedIds } from './keys.ts'

/** Pairs the filters of the export with their placeholders. One whose kind an admin has changed is not among them. */
async function findPlaceholders({ change }: ImportContext, exported: readonly ExportedFilter[]) {
  const keys = exported.map(({ row }) => row.pk ?? '')
  const ids = await findImportedIds(change, 'filter', keys)
  const stored = new Map((await change.prisma.filter.findMany()).map((filter) => [String(filter.id), filter]))
  return exported.flatMap((filter) => {
    const placeholder = stored.get(ids.get(filter.row.pk ?? '') ?? '')
    const kinds = [filter.model, UNKNOWN_FILTER_MODEL].map(toPlaceholderKind)
    return placeholder && kinds.includes(placeholder.kind) ? { filter, placeholder } : []
  })
}

/** Returns the translated filter, or why it must stay unavailable. A filter of a built-in kind needs no check. */
async function translateFilter(
  call: ImporterCall,
  filter: ExportedFilter,
  placeholder: Filter,
): Promise<ImportedFilterDraft | Filter | string> {
  const { importer, importerRows } = call
  const { model, pk, body } = filter
  const row = (await importerRows.get(importer, model, [pk])).get(pk)
  const translate = importer.definition.filters?.[model]
  if (!row || !translate) return `The importer "${importer.id}" cannot read ${model} ${pk}.`

  // A placeholder has the fields of its row as its settings, so they tell which texts an admin has edited.
  const original = describeExportedFilter(
    { model: placeholder.kind.slice(toPlaceholderKind('').length), pk },
    z.looseObject({}).safeParse(placeholder.config).data,
  )
  const { name, description } = describeExportedFilter(filter, body?.fields)
  const hasEdited = (text: keyof typeof original) => placeholder[text] !== original[text]
  const defaults = {
    ...placeholder,
    name: hasEdited('name') ? placeholder.name : name,
    description: hasEdited('description') ? placeholder.description : description,
  }
  return callImporter(call, async (context) => {
    try {
      const translated = await translate(row, context)
      if (typeof translated !== 'boolean')
        return toFilterDraft(
          importer,
          hasEdited('name') ? { ...translated, name: undefined } : translated,
          defaults,
        )
      call.context.report.addNotes('constant_filters', [
        `${defaults.name}: ${translated ? 'everybody' : 'nobody'}`,
      ])
      return { ...defaults, ...toConstantFilter(translated) }
    } catch (error) {
      if (error instanceof Refusal) return error.message
      throw error
    }
  })
}

/** Translates the placeholders in place, and returns the ids of those that are translated now. */
export async function translatePlaceholders(
  context: ImportContext,
  exported: readonly ExportedFilter[],
  importers: readonly LoadedImporter[],
  importerRows: ImporterRowStore,
): Promise<number[]> {
  const { change, report, filterFaults, isCompletion } = context
  const drafts: ImportedFilterDraft[] = []
  const rows: Filter[] = []
  for (const { filter, placeholder } of await findPlaceholders(context, exported)) {
    const importer = importers.find(({ definition }) => definition.filters?.[filter.model])
    let result: ImportedFilterDraft | Filter | string | undefined
    if (!filter.body) result = describeMissingBody(filter)
    else if (importer)
      result = await translateFilter({ context, importer, importerRows }, filter, placeholder)
    else result = LATER_FILTER_TRANSLATORS.get(filter.model)?.(filter.body, placeholder)

    if (typeof result === 'string') filterFaults.set(placeholder.id, result)
    else if (result && 'importer' in result) drafts.push(result)
    else if (result) rows.push(result)
  }
  if (drafts.length + rows.length === 0) return []

  const faults = await checkFilterDrafts(change, drafts)
  for (const [id, fault] of faults) filterFaults.set(id, fault)
  rows.push(...drafts.map(({ row }) => row).filter(({ id }) => !faults.has(id)))
  await change.query(
    `UPDATE filters SET kind = given.kind, config = given.config, name = given.name, description = given.description
     FROM json_populate_recordset(null::filters, $1) given WHERE filters.id = given.id`,
    [JSON.stringify(rows)],
  )
  if (isCompletion) {
    report.addNotes(
      'translated_filters',
      rows.map(({ name }) => name),
    )
  }
  return rows.map(({ id }) => id)
}
