// These functions edit the access control list (ACL) of one channel, which is its rules and groups. Each edit
// leaves the rest of the ACL exactly as it was.
import { isEqual } from 'es-toolkit'
import { ROOT_CHANNEL, type MumbleClient } from './ice/client.ts'
import type { Acl, AclGroup } from './ice/encoding.ts'
import { onException } from './ice/errors.ts'
import { SPECIAL_GROUPS } from './names.ts'

/** A rule can negate its group or tie it to the rule's own channel, with a prefix. */
const getGroupName = (rule: Acl['rules'][number]) => rule.group.replace(/^[!~]+/, '')

/** Leaves out the rules about a user, a token, a certificate or one of Mumble's special groups. */
const listGroupsInRules = ({ rules }: Acl) =>
  rules.map(getGroupName).filter((name) => !/^(?:$|[#$]|sub,)/.test(name) && !SPECIAL_GROUPS.includes(name))

/** Lists the groups that the rules of any channel mention. */
export async function listGroupsInAllRules(mumble: MumbleClient): Promise<string[]> {
  const names: string[] = []
  for (const channelId of await mumble.channelIds()) {
    const acl = await mumble.acl(channelId).catch(onException('InvalidChannel', undefined))
    if (acl) names.push(...listGroupsInRules(acl))
  }
  return names
}

/** Where a rule about a missing group would make Mumble exit, that group is created without members. */
async function saveAcl(mumble: MumbleClient, channelId: number, acl: Acl): Promise<void> {
  let missing = mumble.quirks.linksRulesToGroups
    ? listGroupsInRules(acl).filter((name) => !findGroup(acl, name))
    : []
  if (missing.length > 0) {
    const inherited = await mumble.acl(channelId, 'inherited')
    missing = missing.filter((name) => !findGroup(inherited, name))
  }
  await mumble.setAcl(channelId, missing.reduce(withGroup, acl))
}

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
  if (!isEqual(before, after)) await saveAcl(mumble, channelId, after)
}

/**
 * Call this after anything that makes Mumble save the root channel. Mumble 1.6 then deletes the rules about
 * that channel's groups from its database. They work until it restarts, so there is time to save them again.
 */
export async function restoreStoredRules(mumble: MumbleClient): Promise<void> {
  if (!mumble.quirks.linksRulesToGroups) return
  async function restore(channelId: number) {
    const acl = await mumble.acl(channelId)
    if (listGroupsInRules(acl).length > 0) await saveAcl(mumble, channelId, acl)
  }
  // Parents come first, because saving one has the same effect on the rules about its own groups.
  for (const channelId of await mumble.channelIds()) {
    if (channelId !== ROOT_CHANNEL) await restore(channelId).catch(onException('InvalidChannel', undefined))
  }
}

export const findGroup = (acl: Acl, name: string): AclGroup | undefined =>
  acl.groups.find((group) => group.name === name)

export const getMemberIds = ({ added, removed }: AclGroup): Set<number> =>
  new Set(added).difference(new Set(removed))

export const isGroupEmpty = ({ added, removed }: AclGroup): boolean => added.length + removed.length === 0

/** Renames a group along with the rules about it, which would otherwise stop applying to its members. */
export function withGroupRenamed(acl: Acl, from: string, to: string): Acl {
  const rules = acl.rules.map((rule) => {
    const name = getGroupName(rule)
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

/** Creates a group without members, unless it exists. */
export const withGroup = (acl: Acl, name: string): Acl => withMembers(acl, name, new Set(), new Set())

/** Deletes a group, unless somebody is in it. */
export const withoutEmptyGroup = (acl: Acl, name: string): Acl => ({
  ...acl,
  groups: acl.groups.filter((group) => group.name !== name || !isGroupEmpty(group)),
})
