// These smart-group filters use what the directory reported at the user's last login or sync.
import { defineFilter, z, type FilterDefinition, type FilterResult, type UserWith } from '@muster-auth/sdk'
import { difference, memoize, partition } from 'es-toolkit'
import { dnKey, parseDn, textKey } from './dn.ts'
import { ID_PREFIX } from './mirroring.ts'
import { ldapRecordOf, type LdapRecord } from './record.ts'
import type { Settings } from './settings.ts'

/** With this prefix, the attribute filter reads a profile flag. No attribute has a colon in its name. */
const FLAG_PREFIX = 'flag:'

/** Creates a function that finds a group in `wanted`. It is memoized, because many users share few groups. */
const createGroupFinder = (wanted: string[], toKey: (text: string) => string) =>
  memoize((text: string) => wanted.find((each) => toKey(each) === toKey(text)))

export function createFilters({ name: backendId, title }: Settings): FilterDefinition[] {
  const notReadYet = { check: null, message: `${title} has not been read yet` }
  const checkEachUser = (
    users: readonly UserWith<'identities'>[],
    checkRecord: (record: LdapRecord) => FilterResult,
  ) =>
    new Map(
      users.map(({ id, identities }): [string, FilterResult] => {
        const identity = identities.find((each) => each.backendId === backendId)
        if (!identity) return [id, { check: false, message: `No ${title} account` }]
        const record = ldapRecordOf(identity)
        return [id, record ? checkRecord(record) : notReadYet]
      }),
    )

  const groupFilter = defineFilter({
    id: 'group',
    name: `In ${title} group`,
    description: 'The user is in one of the listed groups of the directory.',
    config: z.strictObject({ groups: z.array(z.string().min(1)).min(1).describe('Names or DNs of groups.') }),
    needs: ['identities'],
    auditFilter(users, { groups }) {
      // DNs, ids and names are compared separately, so that a group cannot pass for another by using its DN or id
      // as a name.
      const [dns, others] = partition(groups, (each) => Boolean(parseDn(each)))
      const [ids, names] = partition(others, (each) => each.startsWith(ID_PREFIX))
      const findByDn = createGroupFinder(dns, dnKey)
      const [findById, findByName] = [createGroupFinder(ids, textKey), createGroupFinder(names, textKey)]
      return checkEachUser(users, ({ groupDns, groupNames, groupIds, ambiguousGroupNames = [] }) => {
        if (!groupDns || !groupNames) return { check: null, message: `Groups are not read from ${title}` }
        const match = [
          ...groupDns.map(findByDn),
          ...(groupIds ?? []).map((id) => findById(ID_PREFIX + id)),
          ...difference(groupNames, ambiguousGroupNames).map(findByName),
        ].find(Boolean)
        if (match) return { check: true, message: `In ${match}` }
        const ambiguous = ambiguousGroupNames.map(findByName).find(Boolean)
        if (ambiguous)
          return { check: null, message: `Several groups are named ${ambiguous}, so the filter needs a DN` }
        if (!groupIds && ids.length > 0) return notReadYet
        return { check: false, message: `Not in ${groups.join(' or ')}` }
      })
    },
  })

  const attributeFilter = defineFilter({
    id: 'attribute',
    name: `Has ${title} attribute`,
    description: "An attribute of the user's entry in the directory has one of the listed values.",
    config: z.strictObject({
      attribute: z.string().min(1).describe('Its name, in any case.'),
      values: z.array(z.string()).default([]).describe('In any case. With none, any value passes.'),
    }),
    needs: ['identities'],
    auditFilter(users, config) {
      const wanted = new Set(config.values.map(textKey))
      return checkEachUser(users, ({ attributes, profileFlags = {} }) => {
        if (config.attribute.startsWith(FLAG_PREFIX)) {
          const flag =
            new Map(Object.entries(profileFlags)).get(config.attribute.slice(FLAG_PREFIX.length)) ?? null
          if (flag === null) return { check: null, message: `${config.attribute} is not known` }
          return {
            check: wanted.size === 0 ? flag : wanted.has(String(flag)),
            message: `${config.attribute} is ${flag}`,
          }
        }
        const values = new Map(Object.entries(attributes)).get(config.attribute.toLowerCase()) ?? []
        const check = values.some(
          (value) => wanted.size === 0 || (typeof value === 'string' && wanted.has(textKey(value))),
        )
        // The message omits the values, because group leaders read it and may not see them.
        return { check, message: `${config.attribute} ${check ? 'matches' : 'does not match'}` }
      })
    },
  })

  return [groupFilter, attributeFilter]
}
