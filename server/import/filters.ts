import { z } from 'zod'
import { toStorableJson } from '../platform/database/json.ts'
import { TRANSLATIONS, type Targets } from './filter-kinds.ts'
import { numbered } from './identity.ts'
import { insert, type Job } from './job.ts'
import { contentTypes } from './permissions.ts'
import { dangling } from './problems.ts'
import { labelOf, resolver, type Row } from './read.ts'

const wording = z.object({ name: z.string().trim().catch(''), description: z.string().catch('') })

/** A filter is two rows: a smart filter, and the row of some app's model that it points at. */
export async function importFilters(job: Job, targets: Omit<Targets, 'filter'>) {
  const { change, source, findings } = job
  const contentType = contentTypes(source)
  const entries = await numbered(change, 'filters', source.rowsOf('securegroups.smartfilter'))
  const filter = resolver('securegroups.smartfilter', entries)
  const pointers = entries.map(([row, id]) => ({
    row,
    id,
    model: contentType(row.fields.content_type, labelOf(row)).join('.'),
    pk: row.fields.object_id,
  }))
  const found = await change.query<Row>(
    'SELECT * FROM possible_filters WHERE (model, pk) IN (SELECT * FROM unnest($1::text[], $2::text[]))',
    [pointers.map(({ model }) => model), pointers.map(({ pk }) => pk)],
  )
  for (const { model } of found) source.unread.set(model, (source.unread.get(model) ?? 0) - 1)
  const bodies = new Map(found.map((body) => [`${body.model} ${body.pk}`, body]))

  const filters = pointers.map(({ row, id, model, pk }) => {
    const body = bodies.get(`${model} ${pk}`)
    const translate = TRANSLATIONS.get(model)
    if (!body && !translate) findings.note('missing_filters', [`${model} ${pk}`])
    const { name, description } = wording.parse(body?.fields ?? {})
    return {
      id,
      name: name || description || `${model} ${pk}`,
      description,
      grace_days: Math.max(0, row.fields.grace_period),
      ...(translate
        ? translate(body ?? dangling(labelOf(row), model, pk), { ...targets, filter })
        : { kind: `allianceauth.${model}`, config: body?.fields ?? {} }),
    }
  })
  await insert(
    job,
    'filters',
    'INSERT INTO filters SELECT * FROM json_populate_recordset(null::filters, $1)',
    [toStorableJson(filters)],
  )
  return filter
}
