import { isPlainObject } from 'es-toolkit'
import { z } from 'zod'
import { loadFilterCatalogue, type LoadedFilter } from '../../filter-engine/catalogue.ts'
import { assertUnreferenced } from '../../filter-engine/dependencies.ts'
import { assertOrganizationKinds, isOrganizationKind } from '../../filter-engine/organization-kinds.ts'
import { assertAuthorityOver } from '../../permissions/authority.ts'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import type { Filter as FilterRow } from '../../platform/database/generated/client.ts'
import { notFound, refuse, Refusal, type Problem } from '../../platform/errors.ts'
import {
  singleLineText,
  multilineText,
  rowId,
  validateFields,
  type Optional,
} from '../../platform/validation.ts'
import { assertNoSavedCycle } from '../engine/order.ts'
import { assertExpressionLimits, type FilterEdit } from './expression-limits.ts'
import { editRules } from './rule-edits.ts'

/** PostgreSQL cannot store a NUL character or half of a surrogate pair in JSON. */
export const storableJson = z
  .json()
  .refine((value) => !/\\u(0000|d[89a-f])/.test(JSON.stringify(value)), 'Expected plain text')

export const filterFields = z
  .object({
    kind: singleLineText(200).min(1),
    name: singleLineText(500).min(1),
    description: multilineText(2000),
    config: storableJson.transform((value) => value ?? {}),
    graceDays: z.int().min(0).max(3650),
  })
  .partial()

type FilterInput = Optional<Omit<z.input<typeof filterFields>, 'config'> & { config: unknown }>

export function createFilter(app: App, actor: Actor, input: FilterInput): Promise<FilterRow> {
  const data = validateFields(filterFields.required({ kind: true, name: true, config: true }), input)
  return app.change(actor, async (change) => {
    const filter = await change.prisma.filter.create({ data })
    await assertValidSavedFilter(change, filter.id)
    change.emit({ type: 'filter_saved', data: { filterId: String(filter.id) } })
    return filter
  })
}

/** A filter that cannot run can still be renamed, or be fixed with another kind or other settings. */
export function updateFilter(app: App, actor: Actor, id: number, input: FilterInput): Promise<FilterRow> {
  const data = validateFields(filterFields, input)
  return app.change(actor, async (change) => {
    const previous = (await change.prisma.filter.findUnique({ where: { id } })) ?? notFound('filter')
    await assertAuthorityOver(change, { filterIds: [id] })
    const filter = await editRules(change, () => change.prisma.filter.update({ where: { id }, data }))
    if (data.kind !== undefined || data.config !== undefined) {
      await assertValidSavedFilter(change, id, previous)
      await assertNoSavedCycle(change, ({ reads }) => reads.filterIds.has(id), 'config')
    }
    change.emit({ type: 'filter_saved', data: { filterId: String(id) } })
    return filter
  })
}

export function deleteFilter(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    const { name } = (await change.prisma.filter.findUnique({ where: { id } })) ?? notFound('filter')
    const groups = await change.prisma.group.findMany({
      where: { smartGroup: { filters: { some: { filterId: id } } } },
    })
    if (groups.length > 0) {
      refuse(
        'in_use',
        `These smart groups use this filter: ${groups.map((group) => group.name).join(', ')}.`,
        'id',
      )
    }
    await assertUnreferenced(change, 'filter', id)
    await change.prisma.filter.delete({ where: { id } })
    change.emit({ type: 'filter_deleted', data: { filterId: String(id), name } })
    return id
  })
}

async function assertValidSavedFilter(change: Change, filterId: number, previous?: FilterRow): Promise<void> {
  const { app } = change
  const catalogue = await loadFilterCatalogue(change, app.plugins)
  const loadPrevious = previous && (() => loadFilterCatalogue(change, app.plugins, [previous]))
  await assertValidFilter(app, change, { catalogue, loadPrevious }, filterId)
}

/** With `minItems`, a kind can require a longer list on saving than it requires of stored settings. */
function checkListLengths({ implementation, config }: LoadedFilter): Problem[] {
  return Object.entries(implementation?.configSchema.properties ?? {}).flatMap(([key, property]) => {
    const list: unknown = isPlainObject(config) ? Reflect.get(config, key) : undefined
    const minItems = typeof property === 'object' ? (property.minItems ?? 0) : 0
    if (!Array.isArray(list) || list.length >= minItems) return []
    return { field: `config.${key}`, code: 'invalid', message: `config.${key}: List at least ${minItems}.` }
  })
}

/**
 * Refuses a filter that cannot run or that refers to something missing. The errors' fields start with
 * `prefix`.
 */
export async function assertValidFilter(
  app: App,
  db: Db,
  edit: FilterEdit,
  filterId: number,
  ...prefix: string[]
): Promise<void> {
  const filter = edit.catalogue.filters.get(filterId) ?? notFound('filter')
  const problems = filter.problems.length > 0 ? filter.problems : checkListLengths(filter)
  if (problems.length > 0) {
    throw new Refusal(
      ...problems.map((problem) => ({ ...problem, field: [...prefix, problem.field].join('.') })),
    )
  }
  await assertExpressionLimits(app.config.limits, edit, filterId, [...prefix, 'config'].join('.'))

  const references = filter.references.map(({ kind, id, path }) => ({
    kind,
    id,
    field: [...prefix, 'config', ...path].join('.'),
  }))
  const users = references.filter(({ kind }) => kind === 'user')
  const found = await db.tuples<[number]>('SELECT id FROM users WHERE id = ANY($1)', [
    users.map(({ id }) => rowId(id)),
  ])
  const userIds = new Set(found.flat())
  for (const { id, field } of users) if (!userIds.has(rowId(id))) notFound('user', field)
  await assertOrganizationKinds(
    db,
    references.flatMap(({ kind, ...rest }) => (isOrganizationKind(kind) ? { kind, ...rest } : [])),
  )
}
