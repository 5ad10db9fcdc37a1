import { z } from 'zod'
import { toStorableJson } from '../platform/database/json.ts'
import { insertAndCount, type ImportContext } from './context.ts'
import { refuseMissingRow } from './errors.ts'
import { FILTER_TRANSLATORS, type FilterResolvers } from './filter-translators.ts'
import { assignIds } from './ids-and-names.ts'
import { createContentTypeResolver } from './permissions.ts'
import { describeExportRow, type ExportRow } from './read-export.ts'
import { createKeyResolver } from './references.ts'

const nameAndDescription = z.object({ name: z.string().trim().catch(''), description: z.string().catch('') })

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
  const found = await change.query<ExportRow>(
    'SELECT * FROM possible_filters WHERE (model, pk) IN (SELECT * FROM unnest($1::text[], $2::text[]))',
    [pointers.map(({ model }) => model), pointers.map(({ pk }) => pk)],
  )
  for (const { model } of found) source.unreadCounts.set(model, (source.unreadCounts.get(model) ?? 0) - 1)
  const bodies = new Map(found.map((body) => [`${body.model} ${body.pk}`, body]))

  const filters = pointers.map(({ row, id, model, pk }) => {
    const body = bodies.get(`${model} ${pk}`)
    const translate = FILTER_TRANSLATORS.get(model)
    if (!body && !translate) report.addNotes('missing_filters', [`${model} ${pk}`])
    const { name, description } = nameAndDescription.parse(body?.fields ?? {})
    return {
      id,
      name: name || description || `${model} ${pk}`,
      description,
      grace_days: Math.max(0, row.fields.grace_period),
      ...(translate
        ? translate(body ?? refuseMissingRow(describeExportRow(row), model, pk), {
            ...resolvers,
            filter: resolveFilter,
          })
        : { kind: `allianceauth.${model}`, config: body?.fields ?? {} }),
    }
  })
  await insertAndCount(
    context,
    'filters',
    'INSERT INTO filters SELECT * FROM json_populate_recordset(null::filters, $1)',
    [toStorableJson(filters)],
  )
  return resolveFilter
}
