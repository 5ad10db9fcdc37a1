// Where ESI has each kind of entry, and what its answer teaches.
import { z } from '@muster-auth/sdk'
import { esiId, esiText, esiTypeId } from '../esi.ts'
import type { EntryKey, EntryKind, SkillRequirement, UniverseEntry } from '../storage/universe.ts'

export const SHIP_CATEGORY_ID = 6
export const SKILL_CATEGORY_ID = 16

/**
 * The groups of these categories can be picked before any member owns one of their items: ships, modules, charges, drones,
 * implants, deployables, subsystems, structures and fighters.
 */
export const COMMON_CATEGORY_IDS = [SHIP_CATEGORY_ID, 7, 8, 18, 20, 22, 32, 65, 87]

/** The dogma attributes that name a required skill, each with the one that has its level. */
const REQUIREMENT_ATTRIBUTES = [
  [182, 277],
  [183, 278],
  [184, 279],
  [1285, 1286],
  [1289, 1287],
  [1290, 1288],
] as const

export interface Description extends Omit<UniverseEntry, keyof EntryKey> {
  /** The children that are stored too, so that they can be found by name. */
  readonly children?: readonly EntryKey[]
}

function listRequirements(
  attributes: readonly { attribute_id: number; value: number }[],
): SkillRequirement[] {
  const values = new Map(attributes.map(({ attribute_id, value }) => [attribute_id, Math.round(value)]))
  return REQUIREMENT_ATTRIBUTES.flatMap(([skill, level]) => {
    const id = esiTypeId.safeParse(values.get(skill)).data
    // A skill without a level must still have been learnt.
    return id ? { id, level: Math.min(Math.max(values.get(level) ?? 1, 1), 5) } : []
  })
}

const named = z.object({ name: esiText })

const withParent = (key: string) =>
  z
    .looseObject({ name: esiText })
    .transform((answer) => ({ name: answer.name, parentId: answer[key] }))
    .pipe(z.object({ name: z.string(), parentId: z.int().min(0) }))

const type = named
  .extend({
    group_id: z.int().min(0),
    dogma_attributes: z.array(z.object({ attribute_id: z.int(), value: z.number() })).default([]),
  })
  .transform(({ name, group_id, dogma_attributes }) => ({
    name,
    parentId: group_id,
    requirements: listRequirements(dogma_attributes),
  }))

const group = named
  .extend({ category_id: z.int().min(0), published: z.boolean(), types: z.array(z.int32()) })
  .transform(({ name, category_id, published, types }) => ({
    name,
    parentId: category_id,
    children:
      published && [SHIP_CATEGORY_ID, SKILL_CATEGORY_ID].includes(category_id)
        ? types.map((id) => ({ kind: 'type' as const, id }))
        : [],
  }))

const category = named
  .extend({ category_id: z.int().min(0), groups: z.array(z.int32()) })
  .transform(({ name, category_id, groups }) => ({
    name,
    children: [...COMMON_CATEGORY_IDS, SKILL_CATEGORY_ID].includes(category_id)
      ? groups.map((id) => ({ kind: 'group' as const, id }))
      : [],
  }))

/** The id follows the path. A location is a station here, because a structure takes a token. */
export const ROUTES: Readonly<Record<EntryKind, { path: string; schema: z.ZodType<Description> }>> = {
  type: { path: '/universe/types', schema: type },
  group: { path: '/universe/groups', schema: group },
  category: { path: '/universe/categories', schema: category },
  location: { path: '/universe/stations', schema: withParent('system_id') },
  system: { path: '/universe/systems', schema: withParent('constellation_id') },
  constellation: { path: '/universe/constellations', schema: withParent('region_id') },
  region: { path: '/universe/regions', schema: named },
}

export const structureSchema = named
  .extend({ solar_system_id: esiId })
  .transform(({ name, solar_system_id }) => ({ name, parentId: solar_system_id }))
