import { isPlainObject, mapValues } from 'es-toolkit'
import { z } from 'zod'
import { findReferences } from '../../filter-engine/references.ts'
import type { App } from '../../platform/app.ts'
import type { Db } from '../../platform/database/client.ts'
import type { Filter as FilterRow } from '../../platform/database/generated/client.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { rowId } from '../../platform/validation.ts'
import { filterFields, storableJson } from '../manage/filters.ts'

/** The ids of unsaved groups and filters count down from this largest id, which no stored row has. */
export const UNSAVED_ID = 2 ** 31 - 1

const DEFAULT_GRACE_DAYS = 5

export const filterDraft = z.object({
  id: z.string().nullish(),
  key: z
    .string()
    .regex(/^[a-z][\w-]{0,99}$/i, 'Expected a word that starts with a letter')
    .nullish(),
  kind: filterFields.shape.kind.nullable(),
  name: filterFields.shape.name.nullable(),
  description: filterFields.shape.description.nullable(),
  config: storableJson.optional(),
  graceDays: filterFields.shape.graceDays.nullable(),
})

export type FilterDraft = z.output<typeof filterDraft>
type Json = FilterRow['config']

export interface DraftFilters {
  /** One row for each draft, in their order. */
  readonly rows: readonly FilterRow[]
  /** The ids of the new filters. */
  readonly idsByKey: ReadonlyMap<string, string>
}

/**
 * Builds the rows that saving the drafts would store. `newIds` has the real ids of new filters, by draft
 * index.
 */
export async function buildDraftFilters(
  app: App,
  db: Db,
  drafts: readonly FilterDraft[],
  newIds?: ReadonlyMap<number, number>,
): Promise<DraftFilters> {
  const stored = await db.prisma.filter.findMany()
  const getNewId = (index: number) => newIds?.get(index) ?? UNSAVED_ID - index
  const idsByKey = new Map(drafts.flatMap(({ key }, index) => (key ? [[key, String(getNewId(index))]] : [])))

  const rows = drafts.map((draft, index): FilterRow => {
    const { id, key } = draft
    const field = `filters.${index}`
    if ((id == null) === (key == null)) refuse('invalid', 'Give either "id" or "key".', field)
    if (drafts.findIndex((other) => (other.id ?? other.key) === (id ?? key)) < index) {
      refuse('invalid', `The filter ${id ?? key} is listed twice.`, field)
    }
    const base: Partial<FilterRow> =
      id == null ? {} : (stored.find((row) => row.id === rowId(id)) ?? notFound('filter', `${field}.id`))
    const refuseMissing = (name: string) =>
      refuse('invalid', `A new filter needs "${name}".`, `${field}.${name}`)
    const kind = draft.kind ?? base.kind ?? refuseMissing('kind')
    return {
      id: base.id ?? getNewId(index),
      kind,
      name: draft.name ?? base.name ?? key ?? '',
      description: draft.description ?? base.description ?? '',
      config: replaceKeysWithIds(app, kind, draft.config ?? base.config ?? refuseMissing('config'), idsByKey),
      graceDays: draft.graceDays ?? base.graceDays ?? DEFAULT_GRACE_DAYS,
    }
  })
  return { rows, idsByKey }
}

/** Replaces keys only where the kind's schema expects a filter. Other text may equal a key by chance. */
function replaceKeysWithIds(app: App, kind: string, config: Json, idsByKey: DraftFilters['idsByKey']): Json {
  function replace(value: Json | undefined, path: string[], isWanted: (path: string[]) => boolean): Json {
    if (Array.isArray(value))
      return value.map((item, index) => replace(item, [...path, String(index)], isWanted))
    if (isPlainObject(value))
      return mapValues(value, (item, name) => replace(item, [...path, name], isWanted))
    return (typeof value === 'string' && isWanted(path) ? idsByKey.get(value) : undefined) ?? value ?? null
  }
  // A key does not look like an id, so references are found in a copy with every key replaced.
  const schema = app.plugins.filterKinds.get(kind)?.configSchema ?? {}
  const terms = findReferences(
    schema,
    replace(config, [], () => true),
  ).filter((each) => each.kind === 'filter')
  const termPaths = new Set(terms.map(({ path }) => JSON.stringify(path)))
  return replace(config, [], (path) => termPaths.has(JSON.stringify(path)))
}
