import { isEqual, xor } from 'es-toolkit'
import { z } from 'zod'
import { createBrakeContext } from '../brake/limits.ts'
import { recordRuleEdit } from '../brake/replaced-rules.ts'
import { assertUnreferenced } from '../filter-engine/dependencies.ts'
import { assertOrganizationKinds, ORGANIZATION_KINDS } from '../filter-engine/organization-kinds.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { State } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { FEW_PEOPLE } from '../platform/events/origin.ts'
import { nameKey } from '../platform/text.ts'
import { eveId, singleLineText, validateFields, type Optional } from '../platform/validation.ts'
import type { StateCriteria } from './assign.ts'
import { planReassignment, reassignUsers, UNSAVED_STATE_ID, type ReassignmentPlan } from './reassign.ts'

const eveIds = z.array(eveId).transform((ids) => [...new Set(ids)])

const stateFields = z
  .object({
    name: singleLineText(64).min(1),
    priority: z.int32(),
    isPublic: z.boolean(),
    characterIds: eveIds,
    corporationIds: eveIds,
    allianceIds: eveIds,
    factionIds: eveIds,
  })
  .partial()

const MATCHES_NOBODY = {
  isPublic: false,
  characterIds: [],
  corporationIds: [],
  allianceIds: [],
  factionIds: [],
}

type StateInput = Optional<z.input<typeof stateFields>>

/** The part of an edit that runs in a change. The function that returns it has done the slow part. */
type StateEdit<Result> = (change: Change) => Promise<Result>

export async function prepareCreateState(app: App, input: StateInput): Promise<StateEdit<State>> {
  const data = validateFields(stateFields.required({ name: true, priority: true }), input)
  const draft = { ...MATCHES_NOBODY, ...data, id: UNSAVED_STATE_ID, isGuest: false }
  const plan = await planReassignment(
    createBrakeContext(app),
    await findCause(app.db, undefined, draft),
    (states) => [...states, draft],
  )
  // A forecast may rehearse the edit several times, and the state must be the same one each time.
  let id: number | undefined
  return async (change) => {
    await assertValidState(change, data)
    const state = await change.prisma.state.create({ data: { ...data, id } })
    id = state.id
    return finishEdit(change, undefined, state, plan)
  }
}

export async function prepareUpdateState(app: App, id: number, input: StateInput): Promise<StateEdit<State>> {
  const data = validateFields(stateFields, input)
  const stored = await loadState(app.db, id)
  const plan = await planReassignment(
    createBrakeContext(app),
    await findCause(app.db, stored, { ...stored, ...data }),
    editState(id, data),
  )
  return async (change) => {
    const before = await loadState(change, id)
    // An upgrade may have made the name equal to another state's, which must not stop other edits.
    await assertValidState(change, { ...data, name: data.name === before.name ? undefined : data.name }, id)
    const after = await change.prisma.state.update({ where: { id }, data })
    await recordRuleEdit(change, `state:${id}`, getCriteria(before), getCriteria(after))
    return finishEdit(change, before, after, plan)
  }
}

export async function prepareDeleteState(app: App, id: number): Promise<StateEdit<number>> {
  const cause = { origin: 'edit', deletedStateId: id } as const
  const plan = await planReassignment(createBrakeContext(app), cause, editState(id, MATCHES_NOBODY))
  return async (change) => {
    await assertCanDeleteState(change, id)
    await change.prisma.state.update({ where: { id }, data: MATCHES_NOBODY })
    const isDeleted = await reassignUsers(change, id, cause, plan)
    if (!isDeleted) change.emit({ type: 'state_saved', data: { stateId: String(id) } })
    return id
  }
}

async function assertCanDeleteState(change: Change, id: number): Promise<void> {
  const state = await loadState(change, id)
  if (state.isGuest)
    refuse('in_use', `${state.name} takes those whom no other state does, and cannot be deleted.`, 'id')
  // Dropping this state from the groups' limits instead could open a group to everyone.
  const groups = await change.prisma.group.findMany({
    where: { states: { some: { stateId: id } } },
    orderBy: { id: 'asc' },
  })
  if (groups.length > 0) {
    refuse(
      'in_use',
      `These groups are limited to this state: ${groups.map(({ name }) => name).join(', ')}.`,
      'id',
    )
  }
  await assertUnreferenced(change, 'state', id)
}

const loadState = async ({ prisma }: Db, id: number): Promise<State> =>
  (await prisma.state.findUnique({ where: { id } })) ?? notFound('state')

const editState = (id: number, data: Partial<StateCriteria>) => (states: StateCriteria[]) =>
  states.map((state) => (state.id === id ? { ...state, ...data } : state))

async function finishEdit(
  change: Change,
  before: State | undefined,
  state: State,
  plan: ReassignmentPlan,
): Promise<State> {
  const cause = await findCause(change, before, state)
  // An edit that only names some characters changes nothing for the other users of the state.
  change.emit({
    type: 'state_saved',
    data: { stateId: String(state.id) },
    origin: cause.namedUserIds.length > 0 && !movesUnnamedUsers(before, state) ? 'admin' : cause.origin,
  })
  await reassignUsers(change, state.id, cause, plan)
  return state
}

/** What decides who is in a state, beside the characters that it lists. */
const getCriteria = (state: StateCriteria) => [
  state.priority,
  state.isPublic,
  ...ORGANIZATION_KINDS.map((kind) => state[`${kind}Ids`].toSorted()),
]

const movesUnnamedUsers = (before: State | undefined, after: State): boolean =>
  !isEqual(getCriteria(before ?? { ...after, ...MATCHES_NOBODY }), getCriteria(after))

/** An edit that lists or unlists a few characters is an act on the users whose mains they are. */
async function findCause({ prisma }: Db, before: State | undefined, after: StateCriteria) {
  const named = xor(before?.characterIds ?? [], after.characterIds)
  const where = { mainCharacterId: { in: named } }
  const users = named.length > FEW_PEOPLE ? [] : await prisma.user.findMany({ where, select: { id: true } })
  return { origin: before ? 'edit' : 'creation', namedUserIds: users.map(({ id }) => id) } as const
}

async function assertValidState(change: Change, fields: z.output<typeof stateFields>, id?: number) {
  const { name, priority } = fields
  await assertOrganizationKinds(
    change,
    ORGANIZATION_KINDS.flatMap((kind) =>
      (fields[`${kind}Ids`] ?? []).map((organizationId, index) => ({
        kind,
        id: organizationId,
        field: `${kind}Ids.${index}`,
      })),
    ),
  )
  for (const other of await change.prisma.state.findMany({ where: { id: { not: id } } })) {
    if (name && nameKey(name) === nameKey(other.name)) {
      refuse('name_unique', `There is a state named ${other.name} already.`, 'name')
    }
    if (priority === other.priority) {
      refuse('priority_unique', `The state ${other.name} has this priority already.`, 'priority')
    }
  }
}
