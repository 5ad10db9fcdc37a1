// An act on many people at once. Each of them is checked alone, so one refusal does not undo the others.
import { uniq } from 'es-toolkit'
import { USERS_PER_CHANGE } from './batched-work.ts'
import { refuse, Refusal, type Problem } from './errors.ts'
import { FEW_PEOPLE } from './events/origin.ts'
import { rowId } from './validation.ts'

/** The brake must see a bulk act as a whole, so the act must fit into one change. */
export const MAX_BULK_IDS = USERS_PER_CHANGE

/** What an act is aimed at. */
export interface BulkTargets {
  /** The ids of users or of requests, without repeats. */
  readonly ids: readonly number[]
  /** An act on a few named people takes effect at once. The brake weighs any other. */
  readonly isDirect: boolean
}

export interface AcceptedItem {
  readonly userId: number
  /** Set if the brake has held the move. */
  readonly holdId?: number | undefined
}

/** What became of each id. */
export type BulkOutcomes<Item = AcceptedItem> = Map<number, Item | Refusal>

export interface BulkResult extends Partial<AcceptedItem> {
  readonly id: string
  readonly status: 'DONE' | 'HELD' | 'REFUSED'
  readonly errors: readonly Problem[]
}

/** Checks ids one by one. The check must write nothing. Returns its results, and the refusals by id. */
export async function checkEach<Checked>(
  ids: readonly number[],
  check: (id: number) => Checked | Promise<Checked>,
): Promise<{ passed: Checked[]; refusals: Map<number, Refusal> }> {
  const passed: Checked[] = []
  const refusals = new Map<number, Refusal>()
  for (const id of ids) {
    try {
      passed.push(await check(id))
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      refusals.set(id, error)
    }
  }
  return { passed, refusals }
}

function getOutcome<Item>(outcomes: BulkOutcomes<Item>, id: number): Item | Refusal {
  const outcome = outcomes.get(id)
  if (outcome === undefined) throw new Error(`A bulk act has no outcome for the id ${id}`)
  return outcome
}

/** Does an act for one id, and throws its refusal. */
export async function actOnOne<Item>(
  id: number,
  act: (targets: BulkTargets) => Promise<BulkOutcomes<Item>>,
): Promise<Item> {
  const outcome = getOutcome(await act({ ids: [id], isDirect: true }), id)
  if (outcome instanceof Refusal) throw outcome
  return outcome
}

/** Does an act for the ids in the input's `field`, and returns one result for each, in their order. */
export async function actOnMany(
  givenIds: readonly string[],
  field: string,
  act: (targets: BulkTargets) => Promise<BulkOutcomes>,
): Promise<BulkResult[]> {
  if (givenIds.length > MAX_BULK_IDS) {
    const message = `"${field}" has ${givenIds.length} ids, and the limit is ${MAX_BULK_IDS}. Send them in several requests.`
    refuse('too_many_items', message, field)
  }
  const ids = uniq(givenIds.map(rowId))
  const outcomes = await act({ ids, isDirect: ids.length <= FEW_PEOPLE })

  return givenIds.map((id, position) => {
    const first = givenIds.indexOf(id)
    const outcome =
      first < position
        ? new Refusal({
            code: 'duplicate',
            message: `This id repeats "${field}.${first}", whose result counts.`,
          })
        : getOutcome(outcomes, rowId(id))
    if (outcome instanceof Refusal) {
      const errors = outcome.problems.map((problem) => ({ ...problem, field: `${field}.${position}` }))
      return { id, status: 'REFUSED', errors }
    }
    return { ...outcome, id, status: outcome.holdId === undefined ? 'DONE' : 'HELD', errors: [] }
  })
}
