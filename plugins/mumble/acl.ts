// These functions edit the access control list (ACL) of one channel, which is its rules and groups. Each edit
// leaves the rest of the ACL exactly as it was.
import { isEqual } from 'es-toolkit'
import type { MumbleClient } from './ice/client.ts'
import type { Acl, AclGroup } from './ice/encoding.ts'

/**
 * Mumble can only replace a whole ACL. So the ACL is read at the last moment, and written only if it changed.
 */
export async function editAcl(
  mumble: MumbleClient,
  channelId: number,
  edit: (acl: Acl) => Acl,
): Promise<void> {
  const before = await mumble.acl(channelId)
  const after = edit(before)
  if (!isEqual(before, after)) await mumble.setAcl(channelId, after)
}

export const findGroup = (acl: Acl, name: string): AclGroup | undefined =>
  acl.groups.find((group) => group.name === name)

export const getMemberIds = ({ added, removed }: AclGroup): Set<number> =>
  new Set(added).difference(new Set(removed))

export const isGroupEmpty = ({ added, removed }: AclGroup): boolean => added.length + removed.length === 0

/** Renames a group along with the rules about it, which would otherwise stop applying to its members. */
export function withGroupRenamed(acl: Acl, from: string, to: string): Acl {
  const rules = acl.rules.map((rule) => {
    const name = rule.group.replace(/^[!~]+/, '')
    return name === from ? { ...rule, group: rule.group.slice(0, -name.length) + to } : rule
  })
  if (findGroup(acl, to)) return { ...acl, rules }
  const groups = acl.groups.map((group) => (group.name === from ? { ...group, name: to } : group))
  return { ...acl, rules, groups }
}

/** Puts some users into a group and takes others out. The group is created if it is missing. */
export function withMembers(acl: Acl, name: string, idsToAdd: Set<number>, idsToRemove: Set<number>): Acl {
  const existing = findGroup(acl, name)
  const group = existing ?? { name, inherits: true, isInheritable: true, added: [], removed: [] }
  const edited = {
    ...group,
    added: [...new Set(group.added).difference(idsToRemove).union(idsToAdd)],
    removed: group.removed.filter((id) => !idsToAdd.has(id)),
  }
  return {
    ...acl,
    groups: existing
      ? acl.groups.map((each) => (each === existing ? edited : each))
      : [...acl.groups, edited],
  }
}

/** Takes users out of a group, and deletes the group if it is then empty. */
export function withoutMembers(acl: Acl, name: string, idsToRemove: Set<number>): Acl {
  const { groups } = withMembers(acl, name, new Set(), idsToRemove)
  return { ...acl, groups: groups.filter((group) => group.name !== name || !isGroupEmpty(group)) }
}
