// The member lists' part in what the plugin tells `eve`, and is told by it.
import type { EveGrant, EveScopeRequest, PluginContext } from '@muster-auth/sdk'
import { loadMemberLists, MEMBERS_SCOPE } from './member-lists.ts'
import { scheduleListUpdate } from './update-job.ts'

const REQUEST: EveScopeRequest = {
  scope: MEMBERS_SCOPE,
  reason: 'This reads the member list of your corporation, to show its leaders who has not registered.',
  isOptional: true,
}

/** Nobody is asked until a list has been requested or imported. */
export const listMemberScopeRequests = async (context: PluginContext): Promise<EveScopeRequest[]> =>
  (await loadMemberLists(context)).length > 0 ? [REQUEST] : []

/** Updates the lists that have gained a volunteer or lost the one in use. */
export async function followVolunteers(
  context: PluginContext,
  grants: ReadonlyMap<string, EveGrant>,
): Promise<void> {
  const lists = await loadMemberLists(context)
  if (lists.length === 0) return
  const ids = [...grants].flatMap(([id, { scopes }]) => (scopes.includes(MEMBERS_SCOPE) ? id : []))
  const volunteers = await context.characters.list({ ids, limit: ids.length })
  const corporationIds = new Set(volunteers.map(({ corporation }) => corporation.id))
  // A new token deserves a new try.
  await context.sql`DELETE FROM volunteer_failures WHERE character_id = ANY(${ids})`
  for (const { corporationId, volunteerId } of lists) {
    if (corporationIds.has(corporationId) || (volunteerId !== null && grants.has(volunteerId)))
      await scheduleListUpdate(context, corporationId)
  }
}
