// Looks up EVE's items and places by their whole names.
import { z, type PluginContext } from '@muster-auth/sdk'
import { askEsi, esiId, esiText } from '../esi.ts'
import { findTypeIds, saveUniverse, type EntryKind } from '../storage/universe.ts'
import { HOUR_MS, MINUTE_MS } from '../time.ts'
import { lookUp } from './lookups.ts'

const NAMES_PER_REQUEST = 500

/** ESI refuses a whole request for one longer name. */
const MAX_NAME_LENGTH = 100

/** ESI caches each name for this long. */
const CACHE_MS = 12 * HOUR_MS

const entriesOf = (kind: EntryKind) =>
  z.array(z.object({ id: esiId, name: esiText }).transform((entry) => ({ ...entry, kind }))).default([])

const matchesSchema = z
  .object({
    inventory_types: entriesOf('type'),
    stations: entriesOf('location'),
    systems: entriesOf('system'),
    constellations: entriesOf('constellation'),
    regions: entriesOf('region'),
  })
  .transform((matches) => Object.values(matches).flat())

/** Stores whatever has one of these names. Returns the names about which EVE could not be asked. */
export const lookUpNames = (
  context: PluginContext,
  names: readonly string[],
  deadline: AbortSignal,
): Promise<string[]> =>
  lookUp(
    context,
    {
      questions: names.filter((name) => name !== '' && name.length <= MAX_NAME_LENGTH),
      toKey: (name) => `id of ${name.toLowerCase()}`,
      size: NAMES_PER_REQUEST,
      keepMs: CACHE_MS,
      async ask(body) {
        const reply = await askEsi(context, { path: '/universe/ids', body }, matchesSchema)
        if (reply.status === 'ok' && reply.data.length > 0) await saveUniverse(context, reply.data)
        return [reply]
      },
    },
    deadline,
  )

/** Identifies the skills that filters know only by name. */
export async function lookUpSkillNames(context: PluginContext, names: readonly string[]): Promise<void> {
  const known = await findTypeIds(context, names)
  const unknown = names.filter((name) => !known.has(name))
  await lookUpNames(context, unknown, AbortSignal.timeout(MINUTE_MS))
}
