// EVE's list of skills is as of the last login. What has been trained since is still in the queue, with a past date.
import { z } from '@muster-auth/sdk'
import { sumBy } from 'es-toolkit'
import { esiTime, esiTypeId, rejectAnswer } from '../../esi.ts'
import { SKILL_QUEUE_SCOPE } from '../../sections.ts'
import type { SectionData } from '../../storage/section-data.ts'
import { getLatest } from '../../time.ts'
import type { Reader } from './reader.ts'

const levelSchema = z.int().min(0).max(5)
const pointsSchema = z.int().min(0)

const sheetSchema = z.object({
  total_sp: pointsSchema,
  unallocated_sp: pointsSchema.default(0),
  skills: z.array(
    z.object({
      skill_id: esiTypeId,
      active_skill_level: levelSchema,
      trained_skill_level: levelSchema,
      skillpoints_in_skill: pointsSchema,
    }),
  ),
})

const queueSchema = z.array(
  z.object({
    skill_id: esiTypeId,
    finished_level: levelSchema,
    // A paused queue has no dates.
    finish_date: esiTime.optional(),
    level_end_sp: pointsSchema.default(0),
  }),
)

function addFinished(
  sheet: z.output<typeof sheetSchema>,
  finished: z.output<typeof queueSchema>,
): SectionData['skills'] {
  // A level that is trained but not active shows an Alpha clone, which may not be able to use a new level either.
  const isAlpha = sheet.skills.some((skill) => skill.active_skill_level < skill.trained_skill_level)
  const skills = new Map(
    sheet.skills.map((skill) => [
      skill.skill_id,
      { id: skill.skill_id, level: skill.active_skill_level, points: skill.skillpoints_in_skill },
    ]),
  )
  const countPoints = () => sumBy([...skills.values()], ({ points }) => points)
  const pointsBefore = countPoints()
  for (const { skill_id: id, finished_level, level_end_sp } of finished) {
    const { level = 0, points = 0 } = skills.get(id) ?? {}
    skills.set(id, {
      id,
      level: isAlpha ? level : Math.max(level, finished_level),
      points: Math.max(points, level_end_sp),
    })
  }
  return {
    points: sheet.total_sp + countPoints() - pointsBefore,
    unallocatedPoints: sheet.unallocated_sp,
    skills: [...skills.values()],
  }
}

export const readSkills: Reader<'skills'> = async ({ ask, etag, scopes, now, getKnown }) => {
  const known = getKnown('skills')
  // The queue is not stored, so it is always read whole.
  const queue = scopes.includes(SKILL_QUEUE_SCOPE)
    ? await ask('/skillqueue', queueSchema, { scope: SKILL_QUEUE_SCOPE })
    : undefined
  // The stored skills have levels from the queue, which an outage must not take away.
  if (queue?.status === 'unavailable' && known && !etag) return queue
  const finished = (queue?.status === 'ok' ? queue.data : []).filter(
    ({ finish_date }) => finish_date && new Date(finish_date) <= now(),
  )
  const hasFinished = finished.length > 0

  const sheet = await ask('/skills', sheetSchema, { etag: hasFinished ? undefined : etag })
  if (sheet.status !== 'ok') return sheet
  // Nobody can lose every skill.
  if (sheet.data.skills.length === 0 && known?.skills.length) return rejectAnswer(sheet)
  return {
    status: 'ok',
    data: addFinished(sheet.data, finished),
    etag: hasFinished ? undefined : sheet.etag,
    expiresAt: queue?.status === 'ok' ? getLatest(sheet.expiresAt, queue.expiresAt) : sheet.expiresAt,
  }
}
