// The stored member lists.
import type { PluginContext } from '@muster-auth/sdk'

export const MEMBERS_SCOPE = 'esi-corporations.read_corporation_membership.v1'

export const LIST_STATUSES = ['NOT_REQUESTED', 'WAITING', 'CURRENT', 'NO_VOLUNTEER', 'UNAVAILABLE'] as const

export type ListStatus = (typeof LIST_STATUSES)[number]

export interface MemberList {
  readonly corporationId: string
  readonly status: ListStatus
  readonly fetchedAt: Date | null
  readonly etag: string | null
  readonly expiresAt: Date | null
  readonly volunteerId: string | null
  readonly volunteerUserId: string | null
}

export interface ListMember {
  readonly id: string
  readonly name: string | null
}

/** Loads the lists that have been requested, without their members. */
export const loadMemberLists = ({ sql }: PluginContext, corporationId?: string): Promise<MemberList[]> =>
  sql<MemberList>`
    SELECT corporation_id AS "corporationId", status, fetched_at AS "fetchedAt", etag, expires_at AS "expiresAt",
      volunteer_id AS "volunteerId", volunteer_user_id AS "volunteerUserId"
    FROM member_lists WHERE status <> 'NOT_REQUESTED' AND corporation_id = coalesce(${corporationId}, corporation_id)`

/** Returns the members whom no account owns, by corporation id. */
export async function loadUnregistered(
  { sql, characters }: PluginContext,
  corporationId?: string,
): Promise<Map<string, ListMember[]>> {
  const rows = await sql<ListMember & { corporationId: string }>`
    SELECT corporation_id AS "corporationId", character_id AS id, name FROM list_members
    WHERE corporation_id = coalesce(${corporationId}, corporation_id)`
  const owners = await characters.owners(rows.map(({ id }) => id))
  return Map.groupBy(
    rows.filter(({ id }) => !owners.has(id)),
    (row) => row.corporationId,
  )
}

/** Saves an answer of EVE, unless the list has been deleted meanwhile. Without `memberIds`, the members stay as they are. */
export const saveMemberList = (
  { sql, transaction }: PluginContext,
  { corporationId, fetchedAt, etag, expiresAt, volunteerId, volunteerUserId }: Omit<MemberList, 'status'>,
  memberIds?: readonly string[],
): Promise<void> =>
  transaction(async () => {
    await sql`UPDATE member_lists SET expires_at = ${expiresAt} WHERE corporation_id = ${corporationId}`
    // An ETag must not outlive its members, as it would if the list was deleted and requested again during the request.
    const saved = await sql`
      UPDATE member_lists SET status = 'CURRENT', fetched_at = ${fetchedAt}, etag = ${etag},
        volunteer_id = ${volunteerId}, volunteer_user_id = ${volunteerUserId}
      WHERE corporation_id = ${corporationId} AND status <> 'NOT_REQUESTED' AND (${Boolean(memberIds)} OR etag = ${etag})
      RETURNING status`
    await sql`DELETE FROM volunteer_failures WHERE corporation_id = ${corporationId}`
    if (saved.length === 0 || !memberIds) return
    await sql`DELETE FROM list_members WHERE corporation_id = ${corporationId} AND character_id <> ALL(${memberIds})`
    await sql`INSERT INTO list_members SELECT ${corporationId}, unnest(${memberIds}::text[]) ON CONFLICT DO NOTHING`
  })

export async function setListStatus(
  { sql }: PluginContext,
  corporationId: string,
  status: ListStatus,
): Promise<void> {
  await sql`
    UPDATE member_lists SET status = ${status} WHERE corporation_id = ${corporationId} AND status <> 'NOT_REQUESTED'`
}
