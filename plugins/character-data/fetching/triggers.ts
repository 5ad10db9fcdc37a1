// What has something fetched before its routine time.
import { eveApi, type EveGrant } from '@muster-auth/sdk'
import { isSubset } from 'es-toolkit'
import { SECTIONS, type FetchedSection } from '../sections.ts'
import { PRIORITIES, startLane, startPlan, startRepair, type FetchContext } from './context.ts'
import { addFetches, hastenFetches, listPlannedSections } from './queue.ts'

/** More grants at once than this come from an import, and nobody sits waiting for them. */
const MAX_MEMBER_GRANTS = 20

/** Returns the sections that are planned. If one of `wanted` is not among them, it has the plan made again. */
export async function checkPlan(
  context: FetchContext,
  wanted: readonly FetchedSection[] = context.settings.alwaysKeep,
): Promise<FetchedSection[]> {
  if (!context.use(eveApi)) return []
  const planned = await listPlannedSections(context)
  if (!isSubset(planned, wanted)) await startPlan(context)
  return planned
}

/** Has a member's private sections fetched as soon as ESI allows. */
export async function fetchForMember(
  context: FetchContext,
  characterIds: readonly string[],
  options: { hasNewToken: boolean },
): Promise<void> {
  const sections = (await checkPlan(context)).filter((section) => SECTIONS[section].access)
  if (sections.length === 0) return
  await addFetches(context, characterIds, sections, PRIORITIES.member)
  await hastenFetches(context, characterIds, sections, options)
  await startLane(context, 'members')
}

export async function fetchAfterGrants(
  context: FetchContext,
  grants: ReadonlyMap<string, EveGrant>,
): Promise<void> {
  const ids = [...grants].flatMap(([id, { scopes }]) => (scopes.length > 0 ? id : []))
  if (ids.length === 0) return
  if (ids.length <= MAX_MEMBER_GRANTS) await fetchForMember(context, ids, { hasNewToken: true })
  else if ((await checkPlan(context)).length > 0) await startRepair(context)
}

/** Has what is missing fetched for a character that is new, or that has moved to another corporation. */
export async function fetchAfterChange(context: FetchContext, characterId: string): Promise<void> {
  const addedCount = await addFetches(context, [characterId], await checkPlan(context), PRIORITIES.news)
  if (addedCount > 0) await startLane(context, 'background')
}
