import { clamp } from 'es-toolkit'
import { toStorableJson } from '../platform/database/json.ts'
import { insertAndCount, type ImportContext } from './context.ts'
import { ExportRefusal } from './errors.ts'
import { assertRulesWithinLimits } from './filter-limits.ts'
import { FILTER_TRANSLATORS, type FilterResolvers } from './filter-translators.ts'
import { assignIds } from './ids-and-names.ts'
import { createLimitedSum, IMPORT_LIMITS } from './limits.ts'
import type { ModelFields } from './models.ts'
import { createContentTypeResolver } from './permissions.ts'
import { describeExportRow, type ExportRow } from './read-export.ts'
import { createKeyResolver, resolveKeys } from './references.ts'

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
  for (const { model } of found) {
    const count = source.unreadCounts.get(model)
    if (count) source.unreadCounts.set(model, count - 1)
  }
  return new Map(found.map((body) => [toPointerKey(body), body]))
}

/**
 * In Alliance Auth a filter consists of two rows: a smart filter, and the row that it points to, which has the
 * settings and can belong to any app. Nothing there keeps that row from being deleted alone.
 */
export interface ExportedFilter extends FilterPointer {
  readonly row: ExportRow<ModelFields<'securegroups.smartfilter'>>
  readonly body: ExportRow | undefined
}

/** The model of a filter whose content type is not in the export. */
export const UNKNOWN_FILTER_MODEL = 'unknown'

/** Returns the result of `read`, or why the export does not allow it. */
function tryReading<Result>(read: () => Result): Result | ExportRefusal {
  try {
    return read()
  } catch (error) {
    if (error instanceof ExportRefusal) return error
    throw error
  }
}

export async function loadExportedFilters(context: ImportContext): Promise<ExportedFilter[]> {
  const resolveContentType = createContentTypeResolver(context.source)
  const pointers = context.source.getRows('securegroups.smartfilter').map((row) => {
    const type = tryReading(() => resolveContentType(row.fields.content_type, describeExportRow(row)))
    return {
      row,
      model: Array.isArray(type) ? type.join('.') : UNKNOWN_FILTER_MODEL,
      pk: row.fields.object_id,
    }
  })
  const bodies = await loadFilterBodies(context, pointers)
  return pointers.map((pointer) => ({ ...pointer, body: bodies.get(toPointerKey(pointer)) }))
}

/** The filters of other apps need not have a name or a description, or may have something other than text in them. */
export function describeExportedFilter(pointer: FilterPointer, fields: Record<string, unknown> = {}) {
  const { nameLength, textLength } = IMPORT_LIMITS
  const name = typeof fields.name === 'string' ? fields.name.trim() : ''
  const description = typeof fields.description === 'string' ? fields.description : ''
  return {
    name: (name || description || toPointerKey(pointer)).slice(0, nameLength).toWellFormed(),
    description: description.slice(0, textLength).toWellFormed(),
  }
}

/** No plugin offers this kind, so a filter is unavailable until an importer translates it. */
export const toPlaceholderKind = (model: string): string => `allianceauth.${model}`

export const describeMissingBody = ({ model, pk, row }: ExportedFilter): string =>
  model === UNKNOWN_FILTER_MODEL
    ? `Its content type, ${row.fields.content_type}, is not in the export.`
    : `Its settings, ${model} ${pk}, are not in the export.`

/** Imports the filters of Secure Groups. Any other filter, and any that cannot be translated, becomes a placeholder. */
export async function importFilters(
  context: ImportContext,
  exported: readonly ExportedFilter[],
  resolvers: Omit<FilterResolvers, 'filter'>,
) {
  const { source, report, filterFaults } = context
  const entries = await assignIds(context, 'filters', source.getRows('securegroups.smartfilter'))
  const resolveFilter = createKeyResolver('securegroups.smartfilter', entries)
  const ids = new Map(entries)

  function translate(id: number, { model, body }: ExportedFilter) {
    const translator = FILTER_TRANSLATORS.get(model)
    const result = body && tryReading(() => translator?.(body, { ...resolvers, filter: resolveFilter }))
    if (!(result instanceof ExportRefusal)) return result
    filterFaults.set(id, result.reason)
    return undefined
  }

  const filters = exported.map((filter) => {
    const { row, model, body } = filter
    const id = ids.get(row) ?? 0
    const { name, description } = describeExportedFilter(filter, body?.fields)
    if (!body) report.addNotes('missing_filters', [toPointerKey(filter)])
    if (row.fields.grace_period > IMPORT_LIMITS.graceDays) report.addNotes('shortened_graces', [name])
    const {
      kind,
      config,
      terms = [],
    } = translate(id, filter) ?? { kind: toPlaceholderKind(model), config: body?.fields ?? {} }
    const graceDays = clamp(row.fields.grace_period, 0, IMPORT_LIMITS.graceDays)
    const json = toStorableJson({ id, name, description, grace_days: graceDays, kind, config })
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
