// A scheduled job fetches the affiliations that have expired in the cache, and then updates the characters.
import {
  defineJob,
  defineMutation,
  z,
  type Character,
  type JobDefinition,
  type PluginContext,
} from '@muster-auth/sdk'
import { chunk, partition } from 'es-toolkit'
import { fetchIntoCache, loadCacheEntries, loadFreshAffiliations, recordMiss } from './affiliation-cache.ts'
import type { EveContext, ToEveContext } from './context.ts'
import { isCharacterDeleted } from './esi/endpoints.ts'
import { refreshOrganizationNames } from './organization-names.ts'
import { resolveOrganizations } from './organizations.ts'
import { catchOutage, OutageError } from './outage.ts'
import type { Settings } from './settings.ts'
import { addMilliseconds, DAY } from './time.ts'

const BATCH_SIZE = 1000

/**
 * ESI allows 100 errors a minute, and a run leaves half of them for logins. Finding one invalid id in a full
 * batch costs up to 12 errors.
 */
const MAX_ERRORS_PER_RUN = 50

/** Lists all characters, with or without an owner. */
export async function listAllCharacters({ characters }: PluginContext): Promise<Character[]> {
  const all: Character[] = []
  for (;;) {
    const page = await characters.list({ after: all.at(-1)?.id })
    if (page.length === 0) return all
    all.push(...page)
  }
}

/** Fetches the affiliations that are expired or not cached. What was fetched before an outage stays cached. */
async function refreshCache(context: EveContext, ids: readonly string[]): Promise<void> {
  const entries = await loadCacheEntries(context, ids)
  const expiredIds = ids.filter((id) => (entries.get(id)?.expiresAt ?? 0) <= context.now())
  const [missedIds, otherIds] = partition(expiredIds, (id) => Boolean(entries.get(id)?.misses))

  let errorCount = 0
  function countError(): void {
    if (++errorCount < MAX_ERRORS_PER_RUN) return
    throw new OutageError('ESI refused or omitted many ids. The next refresh goes on with the rest.')
  }

  /**
   * If ESI refused the batch (`omitted` is undefined), this halves the batch until it finds the invalid ids.
   * For each invalid or omitted id, it checks whether the character was deleted, and records the miss.
   */
  async function handleMisses(
    batch: readonly string[],
    omitted: readonly string[] | undefined,
  ): Promise<void> {
    if (!omitted) countError()
    if (!omitted && batch.length > 1) {
      for (const half of chunk(batch, Math.ceil(batch.length / 2)))
        await handleMisses(half, await fetchIntoCache(context, half))
      return
    }
    for (const id of omitted ?? batch) {
      const isDeleted = await isCharacterDeleted(context, id).catch(async (error: unknown) => {
        // Without a recorded miss, every run would stop at this id and never reach the ids after it.
        await recordMiss(context, id, false)
        throw error
      })
      await recordMiss(context, id, isDeleted)
      countError()
    }
  }

  // Every batch is tried before any batch is halved, so that an invalid id delays only its own batch.
  const results = []
  for (const batch of chunk(otherIds, BATCH_SIZE)) {
    results.push({ batch, omitted: await fetchIntoCache(context, batch) })
  }
  for (const { batch, omitted } of results) await handleMisses(batch, omitted)
  for (const id of missedIds) await handleMisses([id], await fetchIntoCache(context, [id]))
}

/** Updates the characters as far as ESI allows. If the update is incomplete, it returns the reason. */
async function refreshCharacters(context: EveContext): Promise<string | undefined> {
  const known = await listAllCharacters(context)
  const ids = known.map(({ id }) => id)
  const fetchOutage = await catchOutage(() => refreshCache(context, ids))
  // This includes what earlier runs cached, in case such a run ended before it could update the characters.
  const affiliations = await loadFreshAffiliations(context, ids)
  const { byCharacterId, outage } = await resolveOrganizations(context, affiliations)
  // Requests that the signal has ended look like an outage.
  context.signal.throwIfAborted()

  // The characters are read this late so that the update keeps a new name from a login during the run.
  const characters = await context.characters.list({
    ids: [...byCharacterId.keys()],
    limit: byCharacterId.size,
  })
  await context.characters.update(
    characters.map((character) => ({ ...character, ...byCharacterId.get(character.id) })),
  )

  // This comes after the update, which would put the old names back.
  if (!fetchOutage && !outage) await refreshOrganizationNames(context, known)

  const unresolved = affiliations.find(({ characterId }) => !byCharacterId.has(characterId))
  return (
    (fetchOutage ?? outage)?.message ??
    (unresolved && `ESI does not know an organization of the character ${unresolved.characterId}.`)
  )
}

async function pruneCaches({ sql, now }: PluginContext): Promise<void> {
  const cutoff = addMilliseconds(now(), -30 * DAY)
  await sql`DELETE FROM answers WHERE due_at < ${cutoff}`
  await sql`DELETE FROM responses WHERE expires_at < ${cutoff}`
  await sql`DELETE FROM name_lookups WHERE due_at < ${cutoff}`
  await sql`DELETE FROM pauses WHERE until < ${cutoff}`
}

/** An outage of ESI does not fail the job, because the schedule runs the job again soon enough. */
export const createRefreshJob = (settings: Settings, toEveContext: ToEveContext): JobDefinition =>
  defineJob({
    id: 'refresh-affiliations',
    schedule: settings.schedule || undefined,
    async run(_data, context) {
      const { sql, now, log } = context
      const saveStatus = (failure?: string) =>
        sql`UPDATE status SET refreshed_at = ${now()}, failure = ${failure}`
      const failure = await refreshCharacters(toEveContext(context)).catch(async (error: unknown) => {
        await saveStatus('It failed. The log has the details.')
        throw error
      })
      if (failure) log.warn('Affiliations were not all refreshed', { reason: failure })
      else await pruneCaches(context)
      await saveStatus(failure)
    },
  })

export const createRefreshMutation = (job: JobDefinition) =>
  defineMutation({
    name: 'refreshEveAffiliations',
    description:
      'Has the affiliations that are over an hour old refreshed now, in the background. Needs characters.manage.',
    guard: { permission: 'characters.manage' },
    output: z.object({}),
    async resolve(_input, { enqueue }) {
      await enqueue(job, {})
      return {}
    },
  })
