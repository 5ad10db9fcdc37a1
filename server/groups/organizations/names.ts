// Names the groups of corporations and alliances. Everything here is pure.
import type { Organization, OrganizationGroupRule } from '../../platform/database/generated/client.ts'
import { nameKey } from '../../platform/text.ts'

/** This is shorter than a group's name may be, to leave room for a number. */
const MAX_LENGTH = 140

export type GroupNaming = Pick<OrganizationGroupRule, 'prefix' | 'nameSource' | 'spaceReplacement'>

/** Returns the name that a rule wants for an organization's group, whether or not that name is free. */
export function formatOrganizationGroupName(
  { prefix, nameSource, spaceReplacement }: GroupNaming,
  { id, name, ticker }: Omit<Organization, 'kind'>,
): string {
  const ownName = (nameSource === 'ticker' && ticker.trim()) || name.trim() || id
  return (
    `${prefix}${ownName}`
      .trim()
      .split(' ')
      .join(spaceReplacement)
      // An import stores names as they are.
      .replaceAll(/\p{Cc}/gu, '')
      .slice(0, MAX_LENGTH)
      .toWellFormed()
      .trim() || id
  )
}

/** Services change punctuation, and people overlook it, so names that differ only in it count as the same. */
const toLookalikeKey = (name: string) =>
  nameKey(name)
    .replaceAll(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()

/** Returns a function that takes a name. It adds a number if the name looks like one that is taken. */
export function createNameTaker(takenNames: readonly string[]): (wanted: string) => string {
  const taken = new Set(takenNames.map(toLookalikeKey))
  return (wanted) => {
    let name = wanted
    for (let number = 2; taken.has(toLookalikeKey(name)); number++) name = `${wanted} (${number})`
    taken.add(toLookalikeKey(name))
    return name
  }
}
