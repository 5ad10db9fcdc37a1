import { defineJob, defineMutation, z, type JobDefinition } from '@muster-auth/sdk'
import { currentAffiliations } from './answers.ts'
import { untilOutage, type Esi } from './esi.ts'
import { knownIds } from './known.ts'
import { placesOf } from './places.ts'
import type { Settings } from './settings.ts'
import { survey } from './survey.ts'
import { DAY, later } from './time.ts'

/** Brings characters up to date as far as ESI allows, and returns what stood in the way, if anything. */
async function refresh(esi: Esi): Promise<string | undefined> {
  const ids = await knownIds(esi)
  const failure = await untilOutage(() => survey(esi, ids))
  // All current answers and not only this run's, in case an earlier run ended before it could save its own.
  const affiliations = await currentAffiliations(esi, ids)
  const { places, outage } = await placesOf(esi, affiliations)

  // Read only now, so that a new name from a login in the meantime stands.
  const characters = await esi.characters.list({ ids: [...places.keys()], limit: places.size })
  await esi.characters.update(characters.map((character) => ({ ...character, ...places.get(character.id) })))

  const unplaced = affiliations.find(({ characterId }) => !places.has(characterId))
  return (
    (failure ?? outage)?.message ??
    (unplaced && `ESI does not know an organization of the character ${unplaced.characterId}.`)
  )
}

async function forgetOld({ sql, now }: Esi): Promise<void> {
  const before = later(now(), -30 * DAY)
  await sql`DELETE FROM answers WHERE due_at < ${before}`
  await sql`DELETE FROM responses WHERE expires_at < ${before}`
}

/** An outage does not fail the job: the schedule brings it back soon enough. */
export const refreshJob = (settings: Settings): JobDefinition =>
  defineJob({
    id: 'refresh-affiliations',
    schedule: settings.schedule || undefined,
    async run(_data, context) {
      const { sql, now, log } = context
      const esi = { ...context, settings }
      const record = (failure?: string) =>
        sql`UPDATE status SET refreshed_at = ${now()}, failure = ${failure}`
      const failure = await refresh(esi).catch(async (error: unknown) => {
        await record('It failed. The log has the details.')
        throw error
      })
      if (failure) log.warn('Affiliations were not all refreshed', { reason: failure })
      else await forgetOld(esi)
      await record(failure)
    },
  })

export const refreshMutation = (job: JobDefinition) =>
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
