// Decides which of Muster's groups stands for each group that a backend reports. It neither reads nor writes.
import { uniqBy } from 'es-toolkit'
import { groupName } from '../groups/manage.ts'
import type { GroupBinding } from '../platform/database/generated/client.ts'
import { nameKey, strictNameKey } from '../platform/text.ts'
import type { Backend } from './backends.ts'
import type { ReportedIdentity } from './identity.ts'

/** This is shorter than a group's name may be, to leave room for a number. */
const MAX_BASE_NAME_LENGTH = 140

export type Binding = Omit<GroupBinding, 'groupId' | 'backendId'>

export interface KnownGroup {
  readonly id: number
  readonly name: string
  readonly backendId: string | null
  readonly isSmart: boolean
  /** Set if the group is bound to a corporation or alliance. */
  readonly organizationGroup?: object | null
  /** The binding to the backend in question. */
  readonly binding: Binding | null | undefined
}

export interface NewMirroredGroup {
  readonly name: string
  readonly binding?: Binding
}

export interface GroupMatch {
  readonly create: readonly NewMirroredGroup[]
  readonly bind: readonly { readonly group: KnownGroup; readonly binding: Binding }[]
  /** The mirrored groups that the user should be in. */
  readonly listedIds: ReadonlySet<number>
  /** The mirrored groups that the user should not be in. A group about which nobody can tell is in neither set. */
  readonly unlistedIds: ReadonlySet<number>
}

interface ReportedGroup {
  /** Undefined if no group can have this name. */
  readonly name: string | undefined
  readonly externalId?: string
  readonly distinctName?: string | undefined
  readonly isChosen?: boolean | undefined
  readonly isAmbiguous?: boolean
  readonly isFromHook?: boolean
}

const toGroupName = (text: string | undefined) => groupName.safeParse(text).data

/** Joins the names of an identity's groups with their details. */
export function listReportedGroups({
  groups = [],
  groupDetails = [],
  groupsFromHooks = [],
}: Pick<ReportedIdentity, 'groups' | 'groupDetails' | 'groupsFromHooks'>): ReportedGroup[] {
  const detailsByName = Map.groupBy(
    uniqBy(groupDetails, ({ externalId }) => externalId),
    ({ name }) => strictNameKey(name),
  )
  return uniqBy(groups, strictNameKey).flatMap((name): ReportedGroup[] => {
    const details = detailsByName.get(strictNameKey(name))
    if (!details) return [{ name: toGroupName(name), isFromHook: groupsFromHooks.includes(name) }]
    return details.map((each) => ({
      ...each,
      name: toGroupName(each.name),
      distinctName: toGroupName(each.distinctName),
      isAmbiguous: each.distinctName !== undefined || details.length > 1,
    }))
  })
}

const isAdopted = ({ definition }: Backend, name: string | undefined) =>
  name !== undefined && (definition.adoptsGroups ?? []).some((adopted) => nameKey(adopted) === nameKey(name))

/**
 * Whether the backend decides the group's members. A matching name is not enough: the backend must have created or
 * adopted the group. A backend never overrules the filters of a smart group, nor the rules of an organization's group.
 */
export const isGroupMirrored = (
  backend: Backend,
  { name, backendId, isSmart, organizationGroup, binding }: KnownGroup,
): boolean =>
  !isSmart &&
  !organizationGroup &&
  (backendId === backend.id ||
    [name, binding?.name, binding?.firstName].some((each) => isAdopted(backend, each))) &&
  backend.definition.managesGroup?.(binding?.name ?? name) !== false

export function matchGroups(
  backend: Backend,
  reportedGroups: readonly ReportedGroup[],
  groups: readonly KnownGroup[],
  reservedNames: readonly string[],
): GroupMatch {
  const byName = new Map(groups.map((group) => [nameKey(group.name), group]))
  // Release 0.1.0 may have made both "Wing-A" and "Wing–A", each with permissions of its own.
  const bySpelling = new Map(groups.map((group) => [strictNameKey(group.name), group]))
  const findByName = (name: string) => bySpelling.get(strictNameKey(name)) ?? byName.get(nameKey(name))
  const byExternalId = new Map(groups.map((group) => [group.binding?.externalId, group]))
  const takenNames = new Set([...byName.keys(), ...reservedNames.map(nameKey)])
  const create: NewMirroredGroup[] = []
  const bind = new Map<KnownGroup, Binding>()
  const listedIds = new Set<number>()
  const unlistedIds = new Set(groups.filter((group) => isGroupMirrored(backend, group)).map(({ id }) => id))

  function matchByName(name: string, isFromHook = false): void {
    const group = findByName(name)
    if (!takenNames.has(nameKey(name))) {
      takenNames.add(nameKey(name))
      create.push({ name })
    } else if (group && (!group.binding || isFromHook) && unlistedIds.delete(group.id))
      listedIds.add(group.id)
  }

  function matchBoundGroup(group: KnownGroup, old: Binding, reported: ReportedGroup): void {
    const { name = old.name } = reported
    const binding = { ...old, name, pendingName: getPreferredName(name, reported) }
    // The operator may have put the group's new name in the place of the old one in the backend's settings.
    const isMirrored =
      isGroupMirrored(backend, group) ||
      (isAdopted(backend, name) && isGroupMirrored(backend, { ...group, binding }))
    if (!isMirrored) return
    unlistedIds.delete(group.id)
    listedIds.add(group.id)
    if (name !== old.name) bind.set(group, binding)
  }

  function matchNewId(externalId: string, name: string, reported: ReportedGroup): void {
    const { isAmbiguous, isChosen } = reported
    const binding = { externalId, name, firstName: name, pendingName: null }
    const group = findByName(name)
    const current = group && (bind.get(group) ?? group.binding)
    // A group that the backend has made has the backend's spelling, so another spelling means another of its groups.
    const isAnother =
      isChosen === false || (group?.backendId === backend.id && !bySpelling.has(strictNameKey(name)))

    if (group && !current?.externalId && !isAnother && isGroupMirrored(backend, group)) {
      unlistedIds.delete(group.id)
      // A name that was ambiguous once stays so. Otherwise, deleting one namesake would give its rights to the other.
      if (isChosen || (!isAmbiguous && !current)) {
        listedIds.add(group.id)
        bind.set(group, binding)
      } else if (!current) bind.set(group, { ...binding, externalId: null })
      return
    }

    const preferred = getPreferredName(name, reported)
    // A name that the community uses or reserves for itself is not mirrored.
    const hasRival = isAmbiguous || isAnother || current?.externalId
    if (takenNames.has(nameKey(preferred)) && !hasRival) return
    let free = preferred
    for (let number = 2; takenNames.has(nameKey(free)); number++)
      free = `${preferred.slice(0, MAX_BASE_NAME_LENGTH).toWellFormed()} (${number})`
    takenNames.add(nameKey(free))
    create.push({ name: free, binding: { ...binding, pendingName: free === preferred ? null : preferred } })
  }

  for (const reported of reportedGroups) {
    const { name, externalId } = reported
    const bound = externalId === undefined ? undefined : byExternalId.get(externalId)
    if (bound?.binding) matchBoundGroup(bound, bound.binding, reported)
    else if (name && externalId) matchNewId(externalId, name, reported)
    else if (name) matchByName(name, reported.isFromHook)
  }
  return { create, bind: [...bind].map(([group, binding]) => ({ group, binding })), listedIds, unlistedIds }
}

const getPreferredName = (name: string, { isChosen, distinctName }: ReportedGroup) =>
  isChosen ? name : (distinctName ?? name)
