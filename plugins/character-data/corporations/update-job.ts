// Keeps the requested member lists up to date. A run works out what is due from what is stored, so an extra run is harmless.
import { defineJob, eveApi, z, type EveApi, type JobDefinition, type PluginContext } from '@muster-auth/sdk'
import { MINUTE_MS } from '../time.ts'
import {
  loadMemberLists,
  MEMBERS_SCOPE,
  saveMemberList,
  setListStatus,
  type ListStatus,
  type MemberList,
} from './member-lists.ts'
import { fetchMemberNames } from './names.ts'
import { listVolunteers, reportLastVolunteerGone, saveFailure, type Volunteer } from './volunteers.ts'

const INTERVAL_MS = 6 * 60 * MINUTE_MS

/** This is how long ESI caches a list, so even an answer that could not be read is not asked for too early. */
const RETRY_MS = 60 * MINUTE_MS

/** A broken token looks like an outage, so others are tried. But an outage must not go through all of them. */
const MAX_VOLUNTEERS_PER_RUN = 3

const membersSchema = z.array(z.int().positive().transform(String)).min(1)

const getDueTime = ({ fetchedAt, expiresAt }: MemberList): number =>
  Math.max(fetchedAt ? fetchedAt.getTime() + INTERVAL_MS : 0, expiresAt?.getTime() ?? 0)

/** Reads the list with one volunteer's token. Returns whether that worked. */
async function fetchList(
  context: PluginContext,
  eve: EveApi,
  { corporationId, etag }: MemberList,
  { id, userId }: Volunteer,
): Promise<boolean> {
  const response = await eve.request({
    path: `/corporations/${corporationId}/members`,
    token: { characterId: id, scope: MEMBERS_SCOPE },
    etag: etag ?? undefined,
  })
  const now = context.now()
  const list = { corporationId, fetchedAt: now, volunteerId: id, volunteerUserId: userId }
  if (response.status === 'unchanged') {
    await saveMemberList(context, { ...list, etag, expiresAt: response.expiresAt })
    return true
  }
  if (response.status === 'ok') {
    const { data: memberIds } = membersSchema.safeParse(response.data)
    if (memberIds) {
      await saveMemberList(
        context,
        { ...list, etag: response.etag ?? null, expiresAt: response.expiresAt },
        memberIds,
      )
      return true
    }
    context.log.warn('A member list from EVE could not be read', { corporationId })
  }
  // EVE refuses a character that has left the corporation, which Muster may not know yet.
  const isRefused = response.status === 'refused'
  const earliest = response.status === 'unavailable' ? response.retryAt.getTime() : 0
  const retryAt = new Date(Math.max(earliest, now.getTime() + (isRefused ? INTERVAL_MS : RETRY_MS)))
  await saveFailure(context, corporationId, id, { isRefused, retryAt })
  return false
}

async function updateList(context: PluginContext, eve: EveApi, list: MemberList): Promise<ListStatus> {
  const now = context.now()
  const isDue = getDueTime(list) <= now.getTime()
  let volunteers = await listVolunteers(context, eve, list)
  const ready = volunteers.filter(({ failure }) => isDue && (!failure || failure.retryAt <= now))
  for (const volunteer of ready.slice(0, MAX_VOLUNTEERS_PER_RUN)) {
    if (await fetchList(context, eve, list, volunteer)) return 'CURRENT'
  }
  if (ready.length > 0) volunteers = await listVolunteers(context, eve, list)
  if (volunteers.every(({ failure }) => failure?.isRefused)) return 'NO_VOLUNTEER'
  if (isDue) return 'UNAVAILABLE'
  return list.fetchedAt ? 'CURRENT' : 'WAITING'
}

const jobData = z.object({ corporationId: z.string().optional() })

export const updateMemberListJob: JobDefinition<typeof jobData> = defineJob({
  id: 'update-member-list',
  // Each run queues the next. The schedule starts them again after a restore, or once the plugin `eve` has been added.
  schedule: '41 */6 * * *',
  data: jobData,
  async run({ corporationId }, context) {
    const eve = context.use(eveApi)
    if (!eve) return
    const lists = await loadMemberLists(context, corporationId)
    if (corporationId === undefined) {
      for (const list of lists) await scheduleListUpdate(context, list.corporationId)
      return
    }
    const [list] = lists
    if (!list) return
    const status = await updateList(context, eve, list)
    await setListStatus(context, corporationId, status)
    if (status === 'NO_VOLUNTEER') await reportLastVolunteerGone(context, list)
    const hasAllNames = await fetchMemberNames(context, eve, corporationId)

    const [updated] = await loadMemberLists(context, corporationId)
    if (!updated) return
    const now = context.now().getTime()
    const dueTime = getDueTime(updated)
    const isSettled = status === 'CURRENT' && hasAllNames
    const startTime =
      dueTime > now ? Math.min(dueTime, isSettled ? Infinity : now + RETRY_MS) : now + RETRY_MS
    await scheduleListUpdate(context, corporationId, new Date(startTime))
  },
})

export async function scheduleListUpdate(
  { enqueue, use }: PluginContext,
  corporationId: string,
  startAt?: Date,
): Promise<void> {
  if (use(eveApi)) await enqueue(updateMemberListJob, { corporationId }, { key: corporationId, startAt })
}
