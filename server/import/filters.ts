import { z } from 'zod'
import { toStorableJson } from '../platform/database/json.ts'
import { insertAndCount, type ImportContext } from './context.ts'
import { refuseMissingRow } from './errors.ts'
import { nameField, textField } from './fields.ts'
import { assertRulesWithinLimits } from './filter-limits.ts'
import { FILTER_TRANSLATORS, type FilterResolvers } from './filter-translators.ts'
import { assignIds } from './ids-and-names.ts'
import { createLimitedSum, IMPORT_LIMITS } from './limits.ts'
import { createContentTypeResolver } from './permissions.ts'
import { describeExportRow, parseRowFields, type ExportRow } from './read-export.ts'
import { createKeyResolver, resolveKeys } from './references.ts'

/** The filters of other apps need not have these fields, or may have something other than text in them. */
const textOrEmpty = z.string().catch('')
const nameAndDescription = z.object({
  name: textOrEmpty.pipe(nameField).transform((name) => name.trim()),
  description: textOrEmpty.pipe(textField),
})

/** Identifies the row that has a filter's settings. */
interface FilterPointer {
  readonly model: string
  readonly pk: string
}

const toPointerKey = ({ model, pk }: Pick<ExportRow, 'model' | 'pk'>) => `${model} ${pk}`

/** Loads the rows that the filters point to, after it has checked that they fit in memory. */
async function loadFilterBodies({ change, source }: ImportContext, pointers: readonly FilterPointer[]) {
  const values = [pointers.map(({ model }) => model), pointers.map(({ pk }) => pk)]
  const wanted = 'unnest($1::text[], $2::text[]) AS wanted(model, pk)'
  // The join counts a row once for each filter that points to it, because each filter gets a copy.
  const lengths = await change.query<ExportRow<undefined> & { length: number }>(
    `SELECT model, pk, min(line) AS line, sum(length)::float8 AS length
     FROM possible_filters JOIN ${wanted} USING (model, pk) GROUP BY 1, 2 ORDER BY 3`,
    values,
  )
  const addLength = createLimitedSum(IMPORT_LIMITS.filtersLength, 'characters in all filters')
  for (const row of lengths) addLength(row.length, () => describeExportRow(row))

  const found = await change.query<ExportRow>(
    `SELECT * FROM possible_filters WHERE (model, pk) IN (SELECT * FROM ${wanted})`,
    values,
  )
  for (const { model } of found) source.unreadCounts.set(model, (source.unreadCounts.get(model) ?? 0) - 1)
  return new Map(found.map((body) => [toPointerKey(body), body]))
}

/**
 * Imports filters. In Alliance Auth a filter consists of two rows: a smart filter, and the row that it points
 * to, which has the settings and can belong to any app.
 */
export async function importFilters(context: ImportContext, resolvers: Omit<FilterResolvers, 'filter'>) {
  const { change, source, report } = context
  const resolveContentType = createContentTypeResolver(source)
  const entries = await assignIds(change, 'filters', source.getRows('securegroups.smartfilter'))
  const resolveFilter = createKeyResolver('securegroups.smartfilter', entries)
  const pointers = entries.map(([row, id]) => ({
    row,
    id,
    model: resolveContentType(row.fields.content_type, describeExportRow(row)).join('.'),
    pk: row.fields.object_id,
  }))
  const bodies = await loadFilterBodies(context, pointers)

  const filters = pointers.map(({ row, id, model, pk }) => {
    const key = toPointerKey({ model, pk })
    const body = bodies.get(key)
    const translate = FILTER_TRANSLATORS.get(model)
    if (!body && !translate) report.addNotes('missing_filters', [key])
    const { name, description } = body
      ? parseRowFields(nameAndDescription, body)
      : { name: '', description: '' }
    const {
      kind,
      config,
      terms = [],
    } = translate
      ? translate(body ?? refuseMissingRow(describeExportRow(row), model, pk), {
          ...resolvers,
          filter: resolveFilter,
        })
      : { kind: `allianceauth.${model}`, config: body?.fields ?? {} }
    const json = toStorableJson({
      id,
      name: name || (description || key).slice(0, IMPORT_LIMITS.nameLength),
      description,
      grace_days: Math.max(0, row.fields.grace_period),
      kind,
      config,
    })
    return { id, row: body ?? row, terms, json, length: json.length }
  })
  assertRulesWithinLimits(
    new Map(filters.map((filter) => [filter.id, filter])),
    source
      .getRows('securegroups.smartgroup')
      .map((row) => ({ row, filterIds: resolveKeys(row, row.fields.filters, resolveFilter) })),
  )
  await insertAndCount(
    context,
    'filters',
    'INSERT INTO filters SELECT * FROM json_populate_recordset(null::filters, $1)',
    [`[${filters.map(({ json }) => json).join()}]`],
  )
  return resolveFilter
}
