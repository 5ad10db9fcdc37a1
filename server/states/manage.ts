import { z } from 'zod'
import { assertUnreferenced } from '../filter-engine/dependencies.ts'
import { assertOrganizationKinds, ORGANIZATION_KINDS } from '../filter-engine/organization-kinds.ts'
import { assertAuthorityOver } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { State } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { eveId, singleLineText, nameKey, validateFields, type Optional } from '../platform/validation.ts'
import { assignStates, applyStateMoves, findDueStateMoves, getAffectedStateIds } from './assign.ts'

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

type StateInput = Optional<z.input<typeof stateFields>>

export function createState(app: App, actor: Actor, input: StateInput): Promise<State> {
  const data = validateFields(stateFields.required({ name: true, priority: true }), input)
  return app.change(actor, async (change) => {
    await assertValidState(change, data)
    return reassignUsers(change, await change.prisma.state.create({ data }))
  })
}

export function updateState(app: App, actor: Actor, id: number, input: StateInput): Promise<State> {
  const data = validateFields(stateFields, input)
  return app.change(actor, async (change) => {
    if (!(await change.prisma.state.findUnique({ where: { id } }))) notFound('state')
    await assertValidState(change, data, id)
    return reassignUsers(change, await change.prisma.state.update({ where: { id }, data }))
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

    const matchesNobody = {
      isPublic: false,
      characterIds: [],
      corporationIds: [],
      allianceIds: [],
      factionIds: [],
    }
    const { users } = await state.update({
      where: { id },
      data: matchesNobody,
      select: { users: { select: { id: true } } },
    })
    const moves = await assignStates(
      change,
      users.map((user) => user.id),
    )
    await assertAuthorityOver(change, { stateIds: getAffectedStateIds(moves).add(id) })
    await state.delete({ where: { id } })
    change.emit({ type: 'state_deleted', data: { stateId: String(id), name } })
    return id
  })
}

async function reassignUsers(change: Change, state: State): Promise<State> {
  change.emit({ type: 'state_saved', data: { stateId: String(state.id) } })
  // Moves that the brake will hold are checked too, or a later sweep could make them without authority.
  const due = await findDueStateMoves(change, 'everyone')
  await assertAuthorityOver(change, { stateIds: getAffectedStateIds(due).add(state.id) })
  await applyStateMoves(change, due, 'everyone', 'automatic')
  return state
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
