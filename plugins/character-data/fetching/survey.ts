// The brake counts the people of one hour, but fetches are spread over several. A fault of ESI that takes something from
// everybody could pass it as a trickle. So a row of losses has the section fetched for everybody at once.
import { sumBy } from 'es-toolkit'
import type { FetchedSection } from '../sections.ts'
import type { SectionData } from '../storage/section-data.ts'
import { addTime, HOUR_MS } from '../time.ts'
import type { FetchContext } from './context.ts'

const LOSSES_IN_A_ROW = 5

/** Each of these numbers rarely falls from one fetch to the next. */
const MEASURES: { readonly [Name in FetchedSection]?: (data: SectionData[Name]) => number } = {
  skills: ({ skills }) => sumBy(skills, ({ level }) => level),
  assets: ({ length }) => Math.sign(length),
  clones: ({ homeLocationId, jumpCloneLocationIds }) =>
    Math.sign(homeLocationId ?? 0) + Math.sign(jumpCloneLocationIds.length),
  roles: ({ length }) => length,
  titles: ({ length }) => length,
  logins: ({ lastLoginAt }) => (lastLoginAt ? Date.parse(lastLoginAt) : 0),
}

/** Returns undefined if the character had nothing to lose. */
export function detectLoss<Name extends FetchedSection>(
  section: Name,
  before: SectionData[Name],
  after: SectionData[Name],
): boolean | undefined {
  const measure: ((data: SectionData[Name]) => number) | undefined = MEASURES[section]
  return measure && measure(before) > 0 ? measure(after) < measure(before) : undefined
}

/** Takes the results of `detectLoss` for a batch, and starts a survey if they call for one. */
export async function recordLosses(
  { sql, now, log, settings }: FetchContext,
  section: FetchedSection,
  losses: readonly boolean[],
): Promise<void> {
  if (losses.length === 0) return
  const [row] = await sql<{ count: number; mayRepeat: boolean }>`
    SELECT losses_in_a_row AS count,
      (surveyed_at > ${addTime(now(), -settings.refreshHours * HOUR_MS)}) IS NOT TRUE AS "mayRepeat"
    FROM plan WHERE section = ${section}`
  if (!row) return
  let { count } = row
  let isSuspicious = false
  for (const isLoss of losses) {
    count = isLoss ? count + 1 : 0
    isSuspicious ||= count >= LOSSES_IN_A_ROW
  }
  if (count !== row.count) await sql`UPDATE plan SET losses_in_a_row = ${count} WHERE section = ${section}`
  if (!isSuspicious || !row.mayRepeat) return

  log.warn('Several characters in a row have lost data, so it is fetched for all now', { section })
  await sql`
    WITH surveyed AS (UPDATE plan SET surveyed_at = ${now()} WHERE section = ${section})
    UPDATE fetches SET due_at = greatest(${now()}, expires_at, retry_at) WHERE section = ${section} AND due_at > ${now()}`
}
