// EVE's items and places, as two trees in one table.
import type { PluginContext } from '@muster-auth/sdk'

/** In both lists, each kind is the parent of the kind before it. A location is a station or a structure. */
export const ITEM_KINDS = ['type', 'group', 'category'] as const
export const PLACE_KINDS = ['location', 'system', 'constellation', 'region'] as const

export type EntryKind = (typeof ITEM_KINDS)[number] | (typeof PLACE_KINDS)[number]

export const PARENT_KINDS: Readonly<Partial<Record<EntryKind, EntryKind>>> = {
  type: 'group',
  group: 'category',
  location: 'system',
  system: 'constellation',
  constellation: 'region',
}

export interface EntryKey {
  readonly kind: EntryKind
  readonly id: number
}

export interface SkillRequirement {
  readonly id: number
  readonly level: number
}

export interface UniverseEntry extends EntryKey {
  readonly name?: string | undefined
  readonly parentId?: number | undefined
  /** EVE will not say what this is. */
  readonly isRefused?: boolean | undefined
  readonly requirements?: readonly SkillRequirement[] | undefined
}

/** What is not known is null. */
export interface StoredEntry extends EntryKey {
  readonly name: string | null
  readonly parentId: number | null
  readonly isRefused: boolean
  readonly requirements: readonly SkillRequirement[] | null
}

/** Structures share their range of ids with ships and other items. */
export const FIRST_STRUCTURE_ID = 10 ** 12

export const isStructure = (id: number): boolean => id >= FIRST_STRUCTURE_ID

export const isComplete = ({ kind, name, parentId }: StoredEntry): boolean =>
  name !== null && (parentId !== null || !PARENT_KINDS[kind])

export function getParentKey({ kind, parentId: id }: UniverseEntry | StoredEntry): EntryKey | undefined {
  const parentKind = PARENT_KINDS[kind]
  return parentKind && typeof id === 'number' ? { kind: parentKind, id } : undefined
}

/** Something in space has its solar system as its location. EVE keeps a range of ids for those. */
export const getLocationKind = (id: number): EntryKind =>
  id >= 30_000_000 && id < 40_000_000 ? 'system' : 'location'

/** Adds a row for each id that has none, so that filters can tell that nothing is known about it yet. */
export async function addUnknownEntries({ sql }: PluginContext, keys: readonly EntryKey[]): Promise<void> {
  if (keys.length === 0) return
  await sql`
    INSERT INTO universe (kind, id)
    SELECT * FROM unnest(${keys.map(({ kind }) => kind)}::text[], ${keys.map(({ id }) => id)}::bigint[])
    ON CONFLICT DO NOTHING`
}

/** Saves what has been learnt. A name or a parent that is left out stays as it is. */
export async function saveUniverse(context: PluginContext, given: readonly UniverseEntry[]): Promise<void> {
  const entries = [...new Map(given.map((entry) => [`${entry.kind} ${entry.id}`, entry])).values()]
  const column = (key: keyof UniverseEntry) => entries.map((entry) => entry[key])
  const requirements = entries.map((entry) => entry.requirements && JSON.stringify(entry.requirements))
  const parents = entries.flatMap((entry) => getParentKey(entry) ?? [])
  await context.transaction(async () => {
    await context.sql`
      INSERT INTO universe (kind, id, name, parent_id, is_refused, updated_at, requirements)
      SELECT kind, id, name, parent_id, is_refused IS TRUE, ${context.now()}, requirements::json
      FROM unnest(${column('kind')}::text[], ${column('id')}::bigint[], ${column('name')}::text[],
        ${column('parentId')}::bigint[], ${column('isRefused')}::boolean[], ${requirements}::text[]
      ) AS given (kind, id, name, parent_id, is_refused, requirements)
      ON CONFLICT (kind, id) DO UPDATE SET name = coalesce(excluded.name, universe.name),
        parent_id = coalesce(excluded.parent_id, universe.parent_id), is_refused = excluded.is_refused,
        updated_at = excluded.updated_at, requirements = coalesce(excluded.requirements, universe.requirements)`
    await addUnknownEntries(context, parents)
  })
}

/** Returns one entry for each different key, even if nothing is stored about it. */
export async function loadEntries({ sql }: PluginContext, keys: readonly EntryKey[]): Promise<StoredEntry[]> {
  if (keys.length === 0) return []
  return sql<StoredEntry>`
    SELECT kind, id::float8, name, parent_id::float8 AS "parentId", is_refused IS TRUE AS "isRefused", requirements
    FROM (
      SELECT DISTINCT * FROM unnest(${keys.map(({ kind }) => kind)}::text[], ${keys.map(({ id }) => id)}::bigint[])
    ) AS given (kind, id) LEFT JOIN universe USING (kind, id)`
}

/** Returns a function that gives the name of each of these entries, if it is known. */
export async function loadNames(
  { sql }: PluginContext,
  keys: readonly EntryKey[],
): Promise<(key: EntryKey) => string | undefined> {
  const rows = await sql<{ kind: EntryKind; id: string; name: string }>`
    SELECT kind, id, name FROM universe WHERE name IS NOT NULL AND (kind, id) IN (
      SELECT * FROM unnest(${keys.map(({ kind }) => kind)}::text[], ${keys.map(({ id }) => id)}::bigint[]))`
  const names = new Map(rows.map(({ kind, id, name }) => [`${kind} ${id}`, name]))
  return ({ kind, id }) => names.get(`${kind} ${id}`)
}

/** Returns the ids of types by the given spelling of their name. Case makes no difference. */
export async function findTypeIds(
  { sql }: PluginContext,
  names: readonly string[],
): Promise<Map<string, number>> {
  if (names.length === 0) return new Map()
  const rows = await sql<{ given: string; id: number }>`
    SELECT given, min(id)::float8 AS id FROM unnest(${names}::text[]) AS given
    JOIN universe ON kind = 'type' AND lower(name) = lower(given) GROUP BY given`
  return new Map(rows.map(({ given, id }) => [given, id]))
}

/** Whether something lies in a target. It is `pending` or `refused` if a parent that would decide is not known. */
export type Placement = 'inside' | 'pending' | 'refused'

/**
 * Returns the placement of every type or location that lies in one of the targets, or may do so, by id. The targets
 * are all of the given `kinds`.
 */
export async function loadPlacements(
  { sql }: PluginContext,
  kinds: readonly EntryKind[],
  targets: readonly { readonly kind: EntryKind; readonly id: string }[],
): Promise<Map<number, Placement>> {
  const widest = kinds.findLastIndex((kind) => targets.some((target) => target.kind === kind))
  const rows = await sql<{ placement: Placement; ids: number[] }>`
    WITH RECURSIVE found (kind, id, placement) AS (
      SELECT *, 'inside' FROM unnest(${targets.map(({ kind }) => kind)}::text[], ${targets.map(({ id }) => id)}::bigint[])
      UNION
      SELECT kind, id, CASE WHEN is_refused THEN 'refused' ELSE 'pending' END
      FROM universe WHERE kind = ANY(${kinds.slice(0, Math.max(widest, 0))}) AND parent_id IS NULL
      UNION
      SELECT child.kind, child.id, placement FROM found JOIN universe child
        ON child.kind = (${kinds}::text[])[array_position(${kinds}::text[], found.kind) - 1] AND child.parent_id = found.id
    )
    SELECT placement, json_agg(id) AS ids FROM found WHERE kind IN ('type', 'location', 'system')
    GROUP BY placement ORDER BY placement = 'inside'`
  // What is inside comes last and so wins, because an unknown parent cannot undo a match further down.
  return new Map(rows.flatMap(({ placement, ids }) => ids.map((id) => [id, placement] as const)))
}
