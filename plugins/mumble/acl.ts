// Edits of one channel's rules and groups. Each leaves everything that it is not about exactly as it was.
import { isEqual } from 'es-toolkit'
import type { Mumble } from './ice/operations.ts'
import type { Acl, Group } from './ice/wire.ts'

/** Mumble can only replace a whole list. So it is read at the last moment, and written only if it must be. */
export async function editAcl(mumble: Mumble, channelId: number, edit: (acl: Acl) => Acl): Promise<void> {
  const before = await mumble.acl(channelId)
  const after = edit(before)
  if (!isEqual(before, after)) await mumble.setAcl(channelId, after)
}

export const groupIn = (acl: Acl, name: string): Group | undefined =>
  acl.groups.find((group) => group.name === name)

export const membersOf = ({ added, removed }: Group): Set<number> =>
  new Set(added).difference(new Set(removed))

export const isEmpty = ({ added, removed }: Group): boolean => added.length + removed.length === 0

/** Renames a group along with the rules about it, which would otherwise stop applying to its members. */
export function withGroupRenamed(acl: Acl, from: string, to: string): Acl {
  const rules = acl.rules.map((rule) => {
    const name = rule.group.replace(/^[!~]+/, '')
    return name === from ? { ...rule, group: rule.group.slice(0, -name.length) + to } : rule
  })
  if (groupIn(acl, to)) return { ...acl, rules }
  const groups = acl.groups.map((group) => (group.name === from ? { ...group, name: to } : group))
  return { ...acl, rules, groups }
}

/** Puts some users into a group and takes others out. The group is made if it is missing. */
export function withMembers(acl: Acl, name: string, inside: Set<number>, outside: Set<number>): Acl {
  const old = groupIn(acl, name)
  const group = old ?? { name, inherits: true, isInheritable: true, added: [], removed: [] }
  const edited = {
    ...group,
    added: [...new Set(group.added).difference(outside).union(inside)],
    removed: group.removed.filter((id) => !inside.has(id)),
  }
  return {
    ...acl,
    groups: old ? acl.groups.map((each) => (each === old ? edited : each)) : [...acl.groups, edited],
  }
}

/** Takes users out of a group, and drops it if that leaves nobody. */
export function withGroupVacated(acl: Acl, name: string, leaving: Set<number>): Acl {
  const { groups } = withMembers(acl, name, new Set(), leaving)
  return { ...acl, groups: groups.filter((group) => group.name !== name || !isEmpty(group)) }
}
