// They judge by what the directory said at the last login or sync.
import { defineFilter, z, type FilterDefinition, type FilterResult, type UserWith } from '@muster-auth/sdk'
import { memoize, partition } from 'es-toolkit'
import { dnKey, parseDn, textKey } from './dn.ts'
import { ldapRecordOf, type LdapRecord } from './record.ts'
import type { Settings } from './settings.ts'

/** Finds a group among the wanted ones. It remembers, since many users share few groups. */
const finder = (wanted: string[], keyOf: (text: string) => string) =>
  memoize((text: string) => wanted.find((each) => keyOf(each) === keyOf(text)))

export function ldapFilters({ name: backendId, title }: Settings): FilterDefinition[] {
  const judgeEach = (users: readonly UserWith<'identities'>[], judge: (record: LdapRecord) => FilterResult) =>
    new Map(
      users.map(({ id, identities }): [string, FilterResult] => {
        const identity = identities.find((each) => each.backendId === backendId)
        if (!identity) return [id, { check: false, message: `No ${title} account` }]
        const record = ldapRecordOf(identity)
        return [id, record ? judge(record) : { check: null, message: `${title} has not been read yet` }]
      }),
    )

  const group = defineFilter({
    id: 'group',
    name: `In ${title} group`,
    description: 'The user is in one of the listed groups of the directory.',
    config: z.strictObject({ groups: z.array(z.string().min(1)).min(1).describe('Names or DNs of groups.') }),
    needs: ['identities'],
    auditFilter(users, { groups }) {
      // Apart, so that a group cannot pass for another by taking its DN as a name.
      const [dns, names] = partition(groups, (each) => Boolean(parseDn(each)))
      const [byDn, byName] = [finder(dns, dnKey), finder(names, textKey)]
      return judgeEach(users, ({ groupDns, groupNames }) => {
        if (!groupDns || !groupNames) return { check: null, message: `Groups are not read from ${title}` }
        const match = [...groupDns.map(byDn), ...groupNames.map(byName)].find(Boolean)
        return { check: Boolean(match), message: match ? `In ${match}` : `Not in ${groups.join(' or ')}` }
      })
    },
  })

  const attribute = defineFilter({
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
      return judgeEach(users, ({ attributes }) => {
        const values = new Map(Object.entries(attributes)).get(config.attribute.toLowerCase()) ?? []
        const check = values.some(
          (value) => wanted.size === 0 || (typeof value === 'string' && wanted.has(textKey(value))),
        )
        // Leaders read this, and the values are not theirs to see.
        return { check, message: `${config.attribute} ${check ? 'matches' : 'does not match'}` }
      })
    },
  })

  return [group, attribute]
}
