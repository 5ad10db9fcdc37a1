// A volunteer is a character whose member has granted the scope for the list of its corporation.
import type { EveApi, PluginContext } from '@muster-auth/sdk'
import { sortBy } from 'es-toolkit'
import { listUserIds } from '../user-batches.ts'
import { loadOwnersIn } from './accounts.ts'
import { MEMBERS_SCOPE, type MemberList } from './member-lists.ts'
import { corporationViewers } from './permissions.ts'

interface Failure {
  /** EVE has said that this character may not read the list. */
  readonly isRefused: boolean
  readonly retryAt: Date
}

export interface Volunteer {
  readonly id: string
  readonly userId: string
  readonly failure: Failure | undefined
}

/** The one that read the list last comes first. Those that have failed come last, so that each gets a turn. */
export async function listVolunteers(
  context: PluginContext,
  eve: EveApi,
  { corporationId, volunteerId }: MemberList,
): Promise<Volunteer[]> {
  const owners = await loadOwnersIn(context, corporationId)
  const grants = await eve.getGrants([...owners.keys()])
  const failures = await context.sql<Failure & { id: string }>`
    SELECT character_id AS id, is_refused AS "isRefused", retry_at AS "retryAt"
    FROM volunteer_failures WHERE corporation_id = ${corporationId}`
  const volunteers = [...owners]
    .filter(([id]) => grants.get(id)?.scopes.includes(MEMBERS_SCOPE))
    .map(([id, userId]) => ({ id, userId, failure: failures.find((each) => each.id === id) }))
  return sortBy(volunteers, [
    ({ failure }) => failure?.retryAt.getTime() ?? 0,
    ({ id }) => id !== volunteerId,
    'id',
  ])
}

export async function saveFailure(
  { sql }: PluginContext,
  corporationId: string,
  characterId: string,
  { isRefused, retryAt }: Failure,
): Promise<void> {
  await sql`
    INSERT INTO volunteer_failures SELECT corporation_id, ${characterId}, ${isRefused}, ${retryAt}
    FROM member_lists WHERE corporation_id = ${corporationId}
    ON CONFLICT (corporation_id, character_id) DO UPDATE SET is_refused = excluded.is_refused, retry_at = excluded.retry_at`
}

async function listViewerIds(context: PluginContext, corporationId: string): Promise<string[]> {
  const viewers = await context.users.facts(await listUserIds(context, corporationViewers), ['mainCharacter'])
  return [...viewers.values()].flatMap(({ id, mainCharacter }) =>
    mainCharacter?.corporation.id === corporationId ? id : [],
  )
}

/** Tells the last volunteer, and the viewers whose main is in the corporation, once. */
export async function reportLastVolunteerGone(
  context: PluginContext,
  { corporationId, volunteerUserId }: MemberList,
): Promise<void> {
  const { sql, users, organizations, translate, transaction } = context
  if (volunteerUserId === null) return
  const recipients = await users.getMany([
    ...new Set([volunteerUserId, ...(await listViewerIds(context, corporationId))]),
  ])
  const [corporation] = await organizations.get([corporationId])
  const values = { corporation: corporation?.name ?? corporationId }
  await transaction(async () => {
    await sql`UPDATE member_lists SET volunteer_id = NULL, volunteer_user_id = NULL WHERE corporation_id = ${corporationId}`
    for (const [language, same] of Map.groupBy(recipients.values(), (user) => user.language)) {
      await users.notify(
        same.map(({ id }) => id),
        {
          kind: 'member_list_stopped',
          title: translate(language, 'The member list of {corporation} is no longer updated', values),
          message: translate(
            language,
            'No token can read it any more. Any member of the corporation can help, by granting the optional scope for it on the page “EVE tokens”.',
          ),
        },
      )
    }
  })
}
