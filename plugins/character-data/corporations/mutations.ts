import { defineMutation, eveApi, Refusal, z } from '@muster-auth/sdk'
import { corporationViewers, listManagers } from './permissions.ts'
import { corporationIdSchema, requireVisibleRoster } from './rosters.ts'
import { scheduleListUpdate } from './update-job.ts'

export const NEEDS_EVE = 'Member lists are read through the plugin “eve”, which is not installed.'

const input = z.object({ corporationId: corporationIdSchema })

export const requestMemberList = defineMutation({
  name: 'requestCorporationMemberList',
  description:
    'Offers members the optional scope for member lists, and reads this corporation’s list once one of its own has granted it.',
  guard: corporationViewers,
  input,
  output: z.object({}),
  async resolve({ corporationId }, context) {
    await requireVisibleRoster(context, corporationId)
    if (!context.use(eveApi)) throw new Refusal({ code: 'eve_not_installed', message: NEEDS_EVE })
    await context.transaction(async () => {
      await context.sql`
        INSERT INTO member_lists (corporation_id, status) VALUES (${corporationId}, 'WAITING')
        ON CONFLICT (corporation_id) DO UPDATE SET status = 'WAITING' WHERE member_lists.status = 'NOT_REQUESTED'`
      await scheduleListUpdate(context, corporationId)
    })
    return {}
  },
})

export const deleteMemberList = defineMutation({
  name: 'deleteCorporationMemberList',
  description: 'Deletes a corporation’s member list, if it has one, and stops reading it.',
  guard: listManagers,
  input,
  output: z.object({}),
  resolve: ({ corporationId }, { sql, transaction }) =>
    transaction(async () => {
      await sql`
        UPDATE member_lists
        SET status = 'NOT_REQUESTED', fetched_at = NULL, etag = NULL, volunteer_id = NULL, volunteer_user_id = NULL
        WHERE corporation_id = ${corporationId}`
      await sql`DELETE FROM list_members WHERE corporation_id = ${corporationId}`
      return {}
    }),
})
