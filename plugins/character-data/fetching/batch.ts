// Fetches the due sections of some characters, and saves them together.
import { eveApi } from '@muster-auth/sdk'
import { Semaphore, uniq } from 'es-toolkit'
import { loadGrants, copyGrants } from '../storage/grants.ts'
import { confirmSections, saveSections } from '../storage/save-sections.ts'
import { getLocationKind } from '../storage/universe.ts'
import { SECOND_MS } from '../time.ts'
import { lookUpEntries } from '../universe/entries.ts'
import { lookUpStructures } from '../universe/structures.ts'
import { PRIORITIES, type FetchContext } from './context.ts'
import { finishFetches, type Fetch } from './queue.ts'
import { reschedule } from './reschedule.ts'
import { visitCharacter, type Outcome, type Subject } from './visit.ts'

const CONCURRENCY = 8

/** What is not looked up in this time is left to the background. */
const LOOKUP_TIMEOUT_MS = 10 * SECOND_MS

async function loadSubjects(context: FetchContext, ids: readonly string[]): Promise<Subject[]> {
  const characters = await context.characters.list({ ids })
  const owners = await context.characters.owners(ids)
  const grants = await loadGrants(context, ids)
  const stored = await context.sql<Subject['rows'][number]>`
    SELECT character_id AS "characterId", user_id AS "userId", section, source, corporation_id AS "corporationId",
      round(date_part('epoch', fetched_at) * 1000) AS "fetchedAt", etag, data
    FROM sections WHERE character_id = ANY(${ids}) ORDER BY fetched_at`
  return characters.flatMap((character) => {
    const { id, corporation } = character
    const userId = owners.get(id)
    if (!userId) return []
    const rows = stored.filter(
      (row) =>
        row.characterId === id &&
        row.userId === userId &&
        (row.corporationId ?? corporation.id) === corporation.id,
    )
    return { character, userId, rows, scopes: grants.get(id)?.scopes ?? [] }
  })
}

/** Every visit is awaited even if one throws, so that no request outlives its lease. */
async function visitAll(context: FetchContext, subjects: readonly Subject[], fetches: readonly Fetch[]) {
  const slots = new Semaphore(CONCURRENCY)
  const results = await Promise.allSettled(
    subjects.map(async (subject) => {
      const own = fetches.filter(({ characterId }) => characterId === subject.character.id)
      await slots.acquire()
      const outcomes = await visitCharacter(context, subject, own).finally(() => slots.release())
      return { subject, outcomes }
    }),
  )
  return results.map((result) => {
    if (result.status === 'rejected') throw result.reason
    return result.value
  })
}

/** Looks up what a character's sections refer to. Says whether that has located a structure. */
async function locateStructures(context: FetchContext, subject: Subject, outcomes: readonly Outcome[]) {
  const { hasLearnt, isComplete } = await lookUpStructures(context, {
    characterId: subject.character.id,
    scopes: subject.scopes,
    locationIds: outcomes.flatMap(({ locationIds = [] }) => locationIds),
    isWaiting: outcomes.some(({ fetch }) => fetch.priority === PRIORITIES.member),
  })
  return {
    hasLearnt,
    outcomes: outcomes.map((outcome) =>
      outcome.locationIds && !isComplete ? { ...outcome, isProvisional: true } : outcome,
    ),
  }
}

export async function fetchBatch(context: FetchContext, fetches: readonly Fetch[]): Promise<Outcome[]> {
  const { settings } = context
  const subjects = await loadSubjects(context, uniq(fetches.map(({ characterId }) => characterId)))
  const visits = await visitAll(context, subjects, fetches)
  const fetchedAt = context.now()

  const outcomes: Outcome[] = []
  const informedUserIds: string[] = []
  // This goes one character at a time, so that a structure which they share is asked about once.
  for (const visit of visits) {
    const located = await locateStructures(context, visit.subject, visit.outcomes)
    outcomes.push(...located.outcomes)
    if (located.hasLearnt) informedUserIds.push(visit.subject.userId)
  }
  // Filters know skills by their ids, so their names can wait for the background.
  const news = outcomes.filter(
    ({ update, fetch }) => fetch.section !== 'skills' && (update || informedUserIds.includes(fetch.userId)),
  )
  const keys = [
    ...uniq(news.flatMap(({ locationIds = [] }) => locationIds)).map((id) => ({
      kind: getLocationKind(id),
      id,
    })),
    ...uniq(news.flatMap(({ typeIds = [] }) => typeIds)).map((id) => ({ kind: 'type' as const, id })),
  ]
  await lookUpEntries(context, keys, AbortSignal.timeout(LOOKUP_TIMEOUT_MS))

  const listFetches = (status: Outcome['reply']['status']) =>
    outcomes.filter(({ reply }) => reply.status === status).map(({ fetch }) => ({ ...fetch, fetchedAt }))
  const updates = outcomes.flatMap(({ update }) => update ?? [])
  await saveSections(context, settings, 'eve', updates)
  await confirmSections(context, settings, listFetches('unchanged'))
  if (informedUserIds.length > 0) await context.users.reportChange(informedUserIds)

  // The copy of a grant can be behind, if this plugin was off when the token was lost.
  const eve = context.use(eveApi)
  const tokenless = listFetches('no_token').map(({ characterId }) => characterId)
  if (eve && tokenless.length > 0) await copyGrants(context, eve, tokenless)

  const departed = fetches
    .filter(({ characterId }) => !subjects.some(({ character }) => character.id === characterId))
    .map((fetch): Outcome => ({ fetch, reply: { status: 'no_token' } }))
  await finishFetches(
    context,
    [...outcomes, ...departed].map((outcome) => reschedule(context, outcome)),
  )
  return outcomes
}
