// Decides which of the directory's groups are mirrored, and describes them to the server. The settings `mirrorGroups`,
// `mirrorGroupsExcept` and `adoptsGroups` refer to a group by its name, its DN or its id.
import type { BackendDefinition, Identity } from '@muster-auth/sdk'
import { dnKey, parseDn, textKey } from './dn.ts'
import type { Group, UserGroup } from './group-search.ts'
import type { Settings } from './settings.ts'

export const ID_PREFIX = 'id:'

/** A single part, such as `a=b`, is a possible name but not the DN of a group. */
const isDn = (reference: string) => (parseDn(reference)?.length ?? 0) > 1

const isName = (reference: string) => !isDn(reference) && !reference.startsWith(ID_PREFIX)

/** A group cannot pass for another by using the other's DN or id as its name. */
function refersTo(reference: string, { id, dn, name }: Group): boolean {
  if (isDn(reference)) return dnKey(reference) === dnKey(dn)
  return textKey(reference) === textKey(isName(reference) ? name : ID_PREFIX + id)
}

/** Returns the name of the group that is meant, if the reference shows it. */
function toName(reference: string, { groupNameAttr }: Settings): string | undefined {
  if (isName(reference)) return reference
  return parseDn(reference)?.[0]
    ?.find(([type]) => textKey(type) === textKey(groupNameAttr))?.[1]
    .trim()
}

const isSameName = (a: string | undefined, b: string) => a !== undefined && textKey(a) === textKey(b)

function isMirrored(group: Group, { mirrorGroups, mirrorGroupsExcept }: Settings): boolean {
  const isListedIn = (references: string[]) => references.some((reference) => refersTo(reference, group))
  if (mirrorGroupsExcept) return !isListedIn(mirrorGroupsExcept)
  return Array.isArray(mirrorGroups) ? isListedIn(mirrorGroups) : mirrorGroups
}

export function getMirrorOptions(
  settings: Settings,
): Pick<BackendDefinition, 'adoptsGroups' | 'managesGroup'> {
  const { adoptsGroups, mirrorGroups, mirrorGroupsExcept } = settings
  const listed = Array.isArray(mirrorGroups) ? mirrorGroups : []
  const listedNames = listed.map((reference) => toName(reference, settings))
  return {
    adoptsGroups: [...adoptsGroups, ...listed].flatMap((reference) => toName(reference, settings) ?? []),
    managesGroup(name) {
      if (mirrorGroupsExcept)
        return !mirrorGroupsExcept.some((each) => isName(each) && isSameName(each, name))
      // A reference that shows no name may mean any group.
      return mirrorGroups === true || listedNames.some((each) => each === undefined || isSameName(each, name))
    },
  }
}

/** Adds to the name as few values of the DN as tell the group from its namesakes, as in "Leads (ops)". */
function getDistinctName({ dn, name, namesakes }: UserGroup): string {
  const listValues = (each: string) =>
    (parseDn(each) ?? [])
      .map((rdn) => rdn.map(([, value]) => value).join('+'))
      .filter((value, index) => index > 0 || !isSameName(value, name))
  const own = listValues(dn)
  const others = namesakes.map((other) => listValues(other.dn))
  const join = (values: string[], length: number) => values.slice(0, length).join(', ')
  let length = 1
  const isShared = (values: string[]) => isSameName(join(values, length), join(own, length))
  while (length < own.length && others.some(isShared)) length++
  return `${name} (${join(own, length)})`
}

/** Whether the settings say that the group's name means this group, or another. Undefined if they do not say. */
function isChosen(group: UserGroup, settings: Settings): boolean | undefined {
  const all = [group, ...group.namesakes]
  const exact = settings.adoptsGroups.filter((reference) => !isName(reference))
  const adopted = all.filter((each) => exact.some((reference) => refersTo(reference, each)))
  const candidates = adopted.length > 0 ? adopted : all.filter((each) => isMirrored(each, settings))
  // The operator means a group that the directory does not show, so this namesake must not take its place.
  if (adopted.length === 0 && exact.some((reference) => isSameName(toName(reference, settings), group.name)))
    return false
  if (!candidates.includes(group)) return false
  const isListedExactly =
    Array.isArray(settings.mirrorGroups) &&
    settings.mirrorGroups.some((each) => !isName(each) && refersTo(each, group))
  return candidates.length === 1 && (adopted.length > 0 || all.length > 1 || isListedExactly)
    ? true
    : undefined
}

export function describeMirroredGroups(
  groups: readonly UserGroup[],
  settings: Settings,
): Pick<Identity, 'groups' | 'groupDetails'> {
  if (!settings.mirrorGroups && !settings.mirrorGroupsExcept) return {}
  const mirrored = groups.filter((group) => isMirrored(group, settings))
  return {
    groups: mirrored.map(({ name }) => name),
    groupDetails: mirrored.map((group) => ({
      name: group.name,
      externalId: group.id,
      distinctName: group.namesakes.length > 0 ? getDistinctName(group) : undefined,
      isChosen: isChosen(group, settings),
    })),
  }
}
