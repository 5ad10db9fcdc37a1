// ESI finds only whole names, and knows no group or category by name. So what admins choose from is loaded beforehand,
// when it is first searched. Each function returns whether all of it is there.
import { z, type PluginContext } from '@muster-auth/sdk'
import { askEsi } from '../esi.ts'
import { addUnknownEntries, type EntryKey } from '../storage/universe.ts'
import { ENTRY_LIFETIME_MS, fetchEntries, lookUpEntries } from './entries.ts'
import { lookUp } from './lookups.ts'
import { ROUTES } from './routes.ts'

const idsSchema = z.array(z.int32().min(0)).min(1).max(1000)

export async function loadAll(
  context: PluginContext,
  kind: 'category' | 'region',
  deadline: AbortSignal,
): Promise<boolean> {
  const unanswered = await lookUp(
    context,
    {
      questions: [ROUTES[kind].path],
      toKey: String,
      size: 1,
      keepMs: ENTRY_LIFETIME_MS,
      async ask() {
        const reply = await askEsi(context, { path: ROUTES[kind].path }, idsSchema)
        const ids = reply.status === 'ok' ? reply.data : []
        await addUnknownEntries(
          context,
          ids.map((id) => ({ kind, id })),
        )
        return [reply]
      },
    },
    deadline,
  )
  const unnamed = await context.sql<EntryKey>`
    SELECT kind, id::float8 FROM universe WHERE kind = ${kind} AND name IS NULL`
  await lookUpEntries(context, unnamed, deadline)
  return unanswered.length === 0
}

/** Loads the groups of some categories, with the types of ships and skills. */
export async function loadGroups(
  context: PluginContext,
  categoryIds: readonly number[],
  deadline: AbortSignal,
): Promise<boolean> {
  const categories = categoryIds.map((id) => ({ kind: 'category' as const, id }))
  const unanswered = await fetchEntries(context, categories, deadline)
  const groups = await context.sql<EntryKey>`
    SELECT kind, id::float8 FROM universe WHERE kind = 'group' AND parent_id = ANY(${categoryIds}) ORDER BY parent_id, id`
  unanswered.push(...(await fetchEntries(context, groups, deadline)))
  const unnamed = await context.sql<EntryKey>`
    SELECT kind, id::float8 FROM universe
    WHERE kind = 'type' AND name IS NULL AND parent_id = ANY(${groups.map(({ id }) => id)})`
  await lookUpEntries(context, unnamed, deadline)
  return unanswered.length === 0
}
