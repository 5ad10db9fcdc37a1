// Keeps the table `plan` in step with what filters need. The rest of fetching reads only that table.
import { defineJob, eveApi, z, type JobDefinition } from '@muster-auth/sdk'
import { isSubset } from 'es-toolkit'
import { loadNeeds } from '../needs.ts'
import { ALL_SECTIONS, PRIVATE_SECTIONS, type Section } from '../sections.ts'
import { addTime, DAY_MS, HOUR_MS, MINUTE_MS } from '../time.ts'
import { lookUpSkillNames } from '../universe/names.ts'
import { startLane, startPlan, startRepair, type FetchContext, type ToFetchContext } from './context.ts'
import { scheduleLanes } from './fetch-job.ts'
import { listPlannedSections } from './queue.ts'
import { repair } from './repair.ts'

const PLAN_INTERVAL_MS = 10 * MINUTE_MS

/** This is 03:00 UTC, far from EVE's downtime. */
const REPAIR_OFFSET_MS = 3 * HOUR_MS

const getNextRepairTime = (now: Date) => addTime(now, DAY_MS - ((now.getTime() - REPAIR_OFFSET_MS) % DAY_MS))

async function savePlan(context: FetchContext, needed: readonly Section[]): Promise<void> {
  const { sql, now } = context
  await sql`
    INSERT INTO plan AS old (section, is_fetched, needed_at)
    SELECT section, section = ANY(${needed}) AND section <> 'registration', ${now()}
    FROM unnest(${ALL_SECTIONS}::text[]) AS section
    ON CONFLICT (section) DO UPDATE SET is_fetched = excluded.is_fetched, needed_at = excluded.needed_at
    WHERE old.is_fetched OR old.section = ANY(${needed})`
  // No token is refreshed during a trial. The pause outlasts the time until the next plan.
  if (await context.isTrial())
    await sql`
      UPDATE plan SET paused_until = ${addTime(now(), 1.5 * PLAN_INTERVAL_MS)} WHERE section = ANY(${PRIVATE_SECTIONS})`
}

async function plan(context: FetchContext, isRepair: boolean): Promise<void> {
  const { sql, now } = context
  if (!context.use(eveApi)) {
    if (isRepair) await repair(context)
    else if ((await sql`SELECT FROM sections LIMIT 1`).length > 0)
      await startRepair(context, getNextRepairTime(now()))
    return
  }

  const { sections, readsRegistration, skillNames } = await loadNeeds(context, context.settings)
  // A new section is planned by a repair, because that also schedules it for every character.
  if (!isRepair && !isSubset(await listPlannedSections(context), sections)) return startRepair(context)
  await savePlan(context, readsRegistration ? [...sections, 'registration'] : sections)
  if (isRepair) await repair(context)
  await startRepair(context, getNextRepairTime(now()))
  if (sections.length === 0) return

  await startPlan(context, addTime(now(), PLAN_INTERVAL_MS))
  await startLane(context, 'background')
  await scheduleLanes(context)
  await lookUpSkillNames(context, skillNames)
}

/** The job enqueues itself while anything is needed. Its schedule only picks the work up if nothing else has. */
export const createPlanJob = (toFetchContext: ToFetchContext): JobDefinition =>
  defineJob({
    id: 'plan',
    data: z.object({ isRepair: z.boolean().default(false) }),
    schedule: '23 * * * *',
    run: ({ isRepair }, context) => plan(toFetchContext(context), isRepair),
  })
