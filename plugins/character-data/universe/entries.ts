// Looks up EVE's public items and places by their ids.
import { z, type PluginContext } from '@muster-auth/sdk'
import { partition } from 'es-toolkit'
import { askEsi, esiText } from '../esi.ts'
import {
  FIRST_STRUCTURE_ID,
  getParentKey,
  isComplete,
  isStructure,
  loadEntries,
  saveUniverse,
  type EntryKey,
  type StoredEntry,
  type UniverseEntry,
} from '../storage/universe.ts'
import { addTime, DAY_MS } from '../time.ts'
import { isUnknownToEve, lookUp } from './lookups.ts'
import { ROUTES } from './routes.ts'

/** EVE renames and regroups a few items with its updates. */
export const ENTRY_LIFETIME_MS = 30 * DAY_MS

const CONCURRENCY = 10
const IDS_PER_REQUEST = 1000
const BACKLOG_PER_RUN = 500

/** Entries that were stored together grow old together. This spreads their renewal over hours. */
const RENEWALS_PER_RUN = 20

const namesSchema = z.array(z.object({ id: z.int(), name: esiText }))

const toKey = ({ kind, id }: EntryKey) => `${kind} ${id}`

const isStation = (id: number) => id >= 60_000_000 && id < 70_000_000

async function askAbout(context: PluginContext, { kind, id }: EntryKey) {
  const { path, schema } = ROUTES[kind]
  const reply = await askEsi(context, { path: `${path}/${id}` }, schema)
  if (reply.status !== 'ok')
    return { reply, entries: isUnknownToEve(reply) ? [{ kind, id, isRefused: true }] : [] }
  const { children = [], ...description } = reply.data
  // Saving a child that is known already would put off its own renewal.
  const newChildren = (await loadEntries(context, children)).filter(({ parentId }) => parentId !== id)
  const entries: UniverseEntry[] = [
    { kind, id, ...description },
    ...newChildren.map((child) => ({ kind: child.kind, id: child.id, parentId: id })),
  ]
  return { reply, entries }
}

/** Asks about each entry, whatever is stored, unless that has been done lately. Returns those without an answer. */
export const fetchEntries = (
  context: PluginContext,
  keys: readonly EntryKey[],
  deadline: AbortSignal,
): Promise<EntryKey[]> =>
  lookUp(
    context,
    {
      questions: keys,
      toKey,
      size: CONCURRENCY,
      keepMs: ENTRY_LIFETIME_MS,
      async ask(own) {
        const results = await Promise.all(own.map((key) => askAbout(context, key)))
        const entries = results.flatMap((result) => result.entries)
        if (entries.length > 0) await saveUniverse(context, entries)
        return results.map(({ reply }) => reply)
      },
    },
    deadline,
  )

/** Fetches many names with one request. ESI refuses all of them if it does not know one. */
async function fetchNames(context: PluginContext, keys: readonly EntryKey[], deadline: AbortSignal) {
  await lookUp(
    context,
    {
      questions: keys,
      toKey: (key) => `name of ${toKey(key)}`,
      size: IDS_PER_REQUEST,
      keepMs: ENTRY_LIFETIME_MS,
      async ask(own) {
        const body = own.map(({ id }) => id)
        const reply = await askEsi(context, { path: '/universe/names', body }, namesSchema)
        if (reply.status !== 'ok') return [reply]
        const names = new Map(reply.data.map(({ id, name }) => [id, name]))
        await saveUniverse(
          context,
          own.map(({ kind, id }) => ({ kind, id, name: names.get(id) })),
        )
        return [reply]
      },
    },
    deadline,
  )
}

const lacksOnlyName = ({ kind, name, parentId }: StoredEntry) =>
  name === null && (kind === 'region' || (kind === 'type' && parentId !== null))

async function completeEntries(
  context: PluginContext,
  entries: readonly StoredEntry[],
  deadline: AbortSignal,
) {
  const [unplaceable, others] = partition(entries, ({ kind, id }) => kind === 'location' && !isStation(id))
  // Asset safety, for example, has an id that no route knows.
  const unknown = unplaceable.filter(({ id, isRefused }) => !isStructure(id) && !isRefused)
  if (unknown.length > 0)
    await saveUniverse(
      context,
      unknown.map(({ kind, id }) => ({ kind, id, isRefused: true })),
    )
  await fetchNames(context, others.filter(lacksOnlyName), deadline)
  const rest = (await loadEntries(context, others)).filter((entry) => !isComplete(entry))
  await fetchEntries(context, rest, deadline)
}

/** Looks up what is not known about these entries and their ancestors, as far as EVE and the deadline allow. */
export async function lookUpEntries(
  context: PluginContext,
  keys: readonly EntryKey[],
  deadline: AbortSignal,
): Promise<void> {
  for (let level = keys; level.length > 0 && !deadline.aborted;) {
    let entries = await loadEntries(context, level)
    const incomplete = entries.filter((entry) => !isComplete(entry))
    if (incomplete.length > 0) {
      await completeEntries(context, incomplete, deadline)
      entries = await loadEntries(context, level)
    }
    level = entries.flatMap((entry) => getParentKey(entry) ?? [])
  }
}

/** Looks up some of the entries that are incomplete or old. Returns whether there were any. */
export async function lookUpBacklog(context: PluginContext, deadline: AbortSignal): Promise<boolean> {
  const now = context.now()
  const waiting = await context.sql<EntryKey & { isIncomplete: boolean }>`
    SELECT kind, id::float8, is_incomplete AS "isIncomplete"
    FROM universe, LATERAL (SELECT name IS NULL OR parent_id IS NULL AND kind NOT IN ('category', 'region')) AS state (is_incomplete)
    WHERE (is_incomplete OR updated_at < ${addTime(now, -ENTRY_LIFETIME_MS)})
      AND (kind <> 'location' OR id BETWEEN 60000000 AND 69999999 OR id < ${FIRST_STRUCTURE_ID} AND is_incomplete AND NOT is_refused)
      AND NOT EXISTS (SELECT FROM lookups WHERE key = kind || ' ' || id AND retry_at > ${now})
    ORDER BY is_incomplete DESC, is_refused, kind = 'type' LIMIT ${BACKLOG_PER_RUN}`
  const [incomplete, old] = partition(waiting, ({ isIncomplete }) => isIncomplete)
  await lookUpEntries(context, incomplete, deadline)
  await fetchEntries(context, old.slice(0, RENEWALS_PER_RUN), deadline)
  return waiting.length > 0
}
