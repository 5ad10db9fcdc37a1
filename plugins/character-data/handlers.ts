// Filters and pages ignore a former owner's rows by themselves, so these handlers need not hurry or report anything.
import { defineHandler, events, eveApi, type PluginContext } from '@muster-auth/sdk'
import type { FetchContext, ToFetchContext } from './fetching/context.ts'
import { fetchAfterChange, fetchForMember } from './fetching/triggers.ts'
import { copyGrants, loadGrants } from './storage/grants.ts'

/** Deletes what is stored under a user, about one character or about all. */
async function forget({ sql }: PluginContext, userId: string, characterId: string | null): Promise<void> {
  await sql`
    WITH deleted_sections AS (
      DELETE FROM sections WHERE user_id = ${userId} AND character_id = coalesce(${characterId}, character_id)
    ), deleted_fetches AS (
      DELETE FROM fetches WHERE user_id = ${userId} AND character_id = coalesce(${characterId}, character_id)
    )
    DELETE FROM grants WHERE user_id = ${userId} AND character_id = coalesce(${characterId}, character_id)`
}

/** Roles and titles are lost on leaving a corporation, so they must not count again if the character comes back. */
async function forgetFormerCorporations({ sql, characters }: PluginContext, id: string): Promise<void> {
  const [character] = await characters.list({ ids: [id] })
  await sql`DELETE FROM sections WHERE character_id = ${id} AND corporation_id <> ${character?.corporation.id}`
}

/** A grant that was reported while the character had no owner could not be stored at the time. */
async function copyMissedGrant(context: FetchContext, userId: string, id: string): Promise<void> {
  const eve = context.use(eveApi)
  if (!eve || (await loadGrants(context, [id])).get(id)?.userId === userId) return
  if (!(await eve.getGrants([id])).has(id)) return
  await copyGrants(context, eve, [id])
  await fetchForMember(context, [id], { hasNewToken: true })
}

export const createCharacterHandler = (toFetchContext: ToFetchContext) =>
  defineHandler({
    id: 'follow-character',
    event: events.characters_changed,
    async handle({ userId, data: { characterId } }, given) {
      const context = toFetchContext(given)
      const owners = await context.characters.owners([characterId])
      if (owners.get(characterId) !== userId) return forget(context, userId, characterId)
      await forgetFormerCorporations(context, characterId)
      await copyMissedGrant(context, userId, characterId)
      await fetchAfterChange(context, characterId)
    },
  })

export const forgetUser = defineHandler({
  id: 'forget-user',
  event: events.user_deleted,
  handle: ({ userId }, context) => forget(context, userId, null),
})
