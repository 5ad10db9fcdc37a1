import { isEqual, xor } from 'es-toolkit'
import { z } from 'zod'
import { recordRuleEdit } from '../brake/replaced-rules.ts'
import { assertUnreferenced } from '../filter-engine/dependencies.ts'
import { assertOrganizationKinds, ORGANIZATION_KINDS } from '../filter-engine/organization-kinds.ts'
import { assertAuthorityOver } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { State } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { FEW_PEOPLE } from '../platform/events/origin.ts'
import { eveId, singleLineText, nameKey, validateFields, type Optional } from '../platform/validation.ts'
import { applyStateMoves, findDueStateMoves, getAffectedStateIds } from './assign.ts'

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

export function createState(app: App, actor: Actor, input: StateInput): Promise<State> {
  const data = validateFields(stateFields.required({ name: true, priority: true }), input)
  return app.change(actor, async (change) => {
    await assertValidState(change, data)
    return reassignUsers(change, undefined, await change.prisma.state.create({ data }))
  })
}

export function updateState(app: App, actor: Actor, id: number, input: StateInput): Promise<State> {
  const data = validateFields(stateFields, input)
  return app.change(actor, async (change) => {
    const before = (await change.prisma.state.findUnique({ where: { id } })) ?? notFound('state')
    await assertValidState(change, data, id)
    const after = await change.prisma.state.update({ where: { id }, data })
    await recordRuleEdit(change, `state:${id}`, getCriteria(before), getCriteria(after))
    return reassignUsers(change, before, after)
  })
}

export function deleteState(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    const { state } = change.prisma
    const { name, isGuest, groups } =
      (await state.findUnique({ where: { id }, include: { groups: { include: { group: true } } } })) ??
      notFound('state')
    if (isGuest)
      refuse('in_use', `${name} takes those whom no other state does, and cannot be deleted.`, 'id')
    // Dropping this state from the groups' limits instead could open a group to everyone.
    if (groups.length > 0) {
      const names = groups.map(({ group }) => group.name).join(', ')
      refuse('in_use', `These groups are limited to this state: ${names}.`, 'id')
    }
    await assertUnreferenced(change, 'state', id)

    await state.update({ where: { id }, data: MATCHES_NOBODY })
    // Users of other states may be held on their way into this one.
    const due = await findDueStateMoves(change, 'everyone')
    await assertAuthorityOver(change, { stateIds: getAffectedStateIds(due).add(id) })
    await applyStateMoves(change, due, { userIds: 'everyone', getOrigin: () => 'edit', deletedStateId: id })
    await state.delete({ where: { id } })
    change.emit({ type: 'state_deleted', data: { stateId: String(id), name } })
    return id
  })
}

async function reassignUsers(change: Change, before: State | undefined, state: State): Promise<State> {
  const origin = before ? 'edit' : 'creation'
  const namedIds = await listNamedUserIds(change, before, state)
  // An edit that only names some characters changes nothing for the other users of the state.
  change.emit({
    type: 'state_saved',
    data: { stateId: String(state.id) },
    origin: namedIds.size > 0 && !movesUnnamedUsers(before, state) ? 'admin' : origin,
  })
  // Moves that the brake will hold are checked too, or a later sweep could make them without authority.
  const due = await findDueStateMoves(change, 'everyone')
  await assertAuthorityOver(change, { stateIds: getAffectedStateIds(due).add(state.id) })
  await applyStateMoves(change, due, {
    userIds: 'everyone',
    getOrigin: (userId) => (namedIds.has(userId) ? 'admin' : origin),
  })
  return state
}

/** What decides who is in a state, beside the characters that it lists. */
const getCriteria = (state: State) => [
  state.priority,
  state.isPublic,
  ...ORGANIZATION_KINDS.map((kind) => state[`${kind}Ids`].toSorted()),
]

const movesUnnamedUsers = (before: State | undefined, after: State): boolean =>
  !isEqual(getCriteria(before ?? { ...after, ...MATCHES_NOBODY }), getCriteria(after))

/** An edit that lists or unlists a few characters is an act on the users whose mains they are. */
async function listNamedUserIds(
  { prisma }: Change,
  before: State | undefined,
  after: State,
): Promise<Set<number>> {
  const named = xor(before?.characterIds ?? [], after.characterIds)
  if (named.length > FEW_PEOPLE) return new Set()
  const users = await prisma.user.findMany({
    where: { mainCharacterId: { in: named } },
    select: { id: true },
  })
  return new Set(users.map(({ id }) => id))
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
