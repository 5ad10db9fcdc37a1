// Finds the buttons with which a user can put a result right: the filter's own, and those of its terms.
import { filterAsync, uniqBy } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import { formatMessage } from '../platform/message.ts'
import type { FilterCatalogue, LoadedFilter } from './catalogue.ts'
import type { UserFacts } from './facts.ts'
import type { ResultFix } from './read-fix.ts'
import type { FilterResults } from './results.ts'
import { runFilter } from './run-filter.ts'

/** What some filters, and all their terms, have said about one user. */
interface UserAudit {
  readonly app: App
  readonly catalogue: FilterCatalogue
  readonly results: ReadonlyMap<number, FilterResults>
  readonly user: UserFacts
  readonly position: number
}

const getCheck = ({ results, position }: UserAudit, filterId: number) =>
  results.get(filterId)?.checks[position] ?? null

const isWithheld = ({ results, position }: UserAudit, filterId: number) =>
  results.get(filterId)?.withheld.has(position) ?? false

/** Only the filter knows what it makes of its terms, so it is asked what it would say if these passed. */
async function wouldPass(audit: UserAudit, filter: LoadedFilter, passingIds: readonly number[]) {
  const { app, results, user, position } = audit
  if (!filter.implementation) return false
  function resultOf(termId: string) {
    const term = results.get(Number(termId))?.getNamed(position)
    if (!term) throw new Error(`The settings do not name the filter ${termId} with ref.filter()`)
    return passingIds.includes(Number(termId))
      ? { check: true, message: '', filterName: term.filterName }
      : term
  }
  const run = await runFilter({ app, filter, kind: filter.implementation, resultOf }, [user])
  return run.results.checks[0] === true
}

/**
 * A term stands in the way if the filter would pass with it, alone or together with the other terms. So nobody is told
 * to fix a term that they must fail. An unknown term also stands in the way of an unknown result.
 */
async function listBlockingTerms(audit: UserAudit, filter: LoadedFilter, candidateIds: number[]) {
  const unmetIds = filter.terms.filter((id) => getCheck(audit, id) !== true)
  if (candidateIds.length === 0 || (await wouldPass(audit, filter, unmetIds))) return candidateIds
  const isUnknown = (id: number) => getCheck(audit, id) === null
  return filterAsync(
    candidateIds,
    async (id) => (isUnknown(filter.id) && isUnknown(id)) || wouldPass(audit, filter, [id]),
  )
}

/**
 * Lists the terms, at any depth, whose withheld data keeps a filter from passing. The user must show that data even if
 * it is to fail the term.
 */
function listWithheldTerms(audit: UserAudit, filter: LoadedFilter): number[] {
  const isOpen = (id: number) => getCheck(audit, id) === null || isWithheld(audit, id)
  const ids = new Set(isOpen(filter.id) ? filter.terms : [])
  // A set's loop also visits what is added during it.
  for (const id of ids)
    if (isOpen(id)) for (const term of audit.catalogue.filters.get(id)?.terms ?? []) ids.add(term)
  return [...ids].filter((id) => isWithheld(audit, id))
}

/** Returns a function that lists a filter's fixes, its own first. A term that is used often is looked at once. */
export function createFixLoader(audit: UserAudit): (filterId: number) => Promise<ResultFix[]> {
  const started = new Map<number, Promise<ResultFix[]>>()
  function loadFixes(filterId: number): Promise<ResultFix[]> {
    const fixes = started.get(filterId) ?? findFixes(filterId)
    started.set(filterId, fixes)
    return fixes
  }

  async function findFixes(filterId: number): Promise<ResultFix[]> {
    const filter = audit.catalogue.filters.get(filterId)
    if (!filter || filter.problems.length > 0 || getCheck(audit, filterId) === true) return []
    const loadOwnFix = async (id: number) => (await audit.results.get(id)?.loadFix(audit.position)) ?? []
    const own = await loadOwnFix(filterId)
    const fixableIds = await filterAsync(filter.terms, async (id) => (await loadFixes(id)).length > 0)
    const ofTerms = await Promise.all((await listBlockingTerms(audit, filter, fixableIds)).map(loadFixes))
    const ofWithheldTerms = await Promise.all(listWithheldTerms(audit, filter).map(loadOwnFix))
    return uniqBy(
      [own, ...ofTerms, ...ofWithheldTerms].flat(),
      ({ label, url }) => `${url} ${formatMessage(label)}`,
    )
  }
  return loadFixes
}
