// EVE's items and places. All of them come over, so that a new filter can name any, even during a trial.
import { defineImporter, z, type ImporterContext, type ImporterDefinition } from '@muster-auth/sdk'
import { mapValues } from 'es-toolkit'
import { getLocationKind, saveUniverse, type EntryKind, type UniverseEntry } from '../storage/universe.ts'

/** Each model has EVE's id as its key. It is listed with its kind, and with the field that has its parent. */
const MODELS: Readonly<Record<string, readonly [kind: EntryKind, parentField?: string]>> = {
  'eve_sde.itemcategory': ['category'],
  'eve_sde.itemgroup': ['group', 'category'],
  'eve_sde.itemtype': ['type', 'group'],
  'eve_sde.region': ['region'],
  'eve_sde.constellation': ['constellation', 'region'],
  'eve_sde.solarsystem': ['system', 'constellation'],
  'eve_sde.npcstation': ['location', 'solar_system'],
  'corptools.eveitemcategory': ['category'],
  'corptools.eveitemgroup': ['group', 'category'],
  'corptools.eveitemtype': ['type', 'group'],
  'corptools.mapregion': ['region'],
  'corptools.mapconstellation': ['constellation', 'region'],
  'corptools.mapsystem': ['system', 'constellation'],
  'corptools.evelocation': ['location', 'system'],
  'eveuniverse.evecategory': ['category'],
  'eveuniverse.evegroup': ['group', 'eve_category'],
  'eveuniverse.evetype': ['type', 'eve_group'],
  'eveuniverse.everegion': ['region'],
  'eveuniverse.eveconstellation': ['constellation', 'eve_region'],
  'eveuniverse.evesolarsystem': ['system', 'eve_constellation'],
  'memberaudit.location': ['location', 'eve_solar_system'],
}

const name = z.string().max(1000).nullish()

/** `eve_sde` gives `name` in the language of the site, but skill lists need the English one. */
const createSchema = (parentField: string | undefined) =>
  z
    .object({ name_en: name, name, location_name: name })
    .and(z.object(parentField ? { [parentField]: z.int().nullish() } : {}))
    .transform((fields) => ({
      name: fields.name_en || fields.name || fields.location_name || undefined,
      parentId: parentField ? (fields[parentField] ?? undefined) : undefined,
    }))

const models = mapValues(MODELS, ([, parentField]) => createSchema(parentField))

/** Leaves out what Muster has learnt since the export, or from another of its models. */
async function selectNewEntries(
  { sql, exportedAt }: ImporterContext<typeof models>,
  kind: EntryKind,
  entries: readonly UniverseEntry[],
): Promise<UniverseEntry[]> {
  const known = await sql<{ id: number }>`
    SELECT id::float8 FROM universe WHERE kind = ${kind} AND id = ANY(${entries.map(({ id }) => id)})
      AND updated_at >= ${exportedAt} AND name IS NOT NULL AND (parent_id IS NOT NULL OR kind IN ('category', 'region'))`
  const knownIds = new Set(known.map(({ id }) => id))
  return entries.filter(({ id }) => !knownIds.has(id))
}

export const universeImporter: ImporterDefinition = defineImporter({
  id: 'universe',
  source: 'allianceauth',
  models,
  async run(context) {
    for (const [model, [kind]] of Object.entries(MODELS)) {
      for await (const batch of context.rows(model)) {
        const entries = batch
          .map(({ key, fields }) => ({ kind, id: Number(key), ...fields }))
          .filter(({ id }) => Number.isSafeInteger(id) && id > 0)
          // Both apps also keep solar systems as locations.
          .filter(({ id }) => kind !== 'location' || getLocationKind(id) === 'location')
        const added = await selectNewEntries(context, kind, entries)
        await saveUniverse(context, added)
        context.count('items and places', added.length)
      }
    }
  },
  // These are facts about EVE and not about the community, and a newer export overwrites them.
  clear: () => undefined,
})
