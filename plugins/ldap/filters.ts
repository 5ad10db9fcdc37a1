// These smart-group filters use what the directory reported at the user's last login or sync.
import {
  defineFilter,
  z,
  type FilterAnswer,
  type FilterDefinition,
  type Message,
  type UserWith,
} from '@muster-auth/sdk'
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

/** A longer list would be nested too deeply for a message. */
const MAX_TRANSLATED_ALTERNATIVES = 64

/** Lists texts as "A or B or C". A DN has commas of its own, so commas cannot separate them. */
function listAlternatives(texts: readonly string[]): string | Message {
  if (texts.length <= 1) return texts[0] ?? ''
  if (texts.length > MAX_TRANSLATED_ALTERNATIVES) return texts.join(' or ')
  // Halving the list keeps the message shallow.
  const middle = Math.ceil(texts.length / 2)
  const values = {
    first: listAlternatives(texts.slice(0, middle)),
    second: listAlternatives(texts.slice(middle)),
  }
  return { key: '{first} or {second}', values }
}

export function createFilters({ name: backendId, title }: Settings): FilterDefinition[] {
  const aboutDirectory = (key: string, values?: Message['values']): Message => ({
    key,
    values: { directory: title, ...values },
  })
  const noAccount = { check: false, message: aboutDirectory('No {directory} account') }
  const notRead = { check: null, message: aboutDirectory('{directory} has not been read yet') }
  const noGroups = { check: null, message: aboutDirectory('Groups are not read from {directory}') }

  const checkEachUser = (
    users: readonly UserWith<'identities'>[],
    checkRecord: (record: LdapRecord) => FilterAnswer,
  ) =>
    new Map(
      users.map(({ id, identities }): [string, FilterAnswer] => {
        const identity = identities.find((each) => each.backendId === backendId)
        if (!identity) return [id, noAccount]
        const record = ldapRecordOf(identity)
        return [id, record ? checkRecord(record) : notRead]
      }),
    )

  const groupFilter = defineFilter({
    id: 'group',
    name: `In ${title} group`,
    description: 'The user is in one of the listed groups of the directory.',
    config: z.strictObject({ groups: z.array(z.string().min(1)).min(1).describe('Names or DNs of groups.') }),
    needs: ['identities'],
    describe: ({ groups }) =>
      aboutDirectory('Must be in the {directory} group {groups}', { groups: listAlternatives(groups) }),
    auditFilter(users, { groups }) {
      // DNs, ids and names are compared separately, so that a group cannot pass for another by using its DN or id
      // as a name.
      const [dns, others] = partition(groups, (each) => Boolean(parseDn(each)))
      const [ids, names] = partition(others, (each) => each.startsWith(ID_PREFIX))
      const findByDn = createGroupFinder(dns, dnKey)
      const [findById, findByName] = [createGroupFinder(ids, textKey), createGroupFinder(names, textKey)]
      const failed = {
        check: false,
        message: { key: 'Not in {groups}', values: { groups: listAlternatives(groups) } },
      }
      return checkEachUser(users, ({ groupDns, groupNames, groupIds, ambiguousGroupNames = [] }) => {
        if (!groupDns || !groupNames) return noGroups
        const match = [
          ...groupDns.map(findByDn),
          ...(groupIds ?? []).map((id) => findById(ID_PREFIX + id)),
          ...difference(groupNames, ambiguousGroupNames).map(findByName),
        ].find(Boolean)
        if (match) return { check: true, message: { key: 'In {group}', values: { group: match } } }
        const ambiguous = ambiguousGroupNames.map(findByName).find(Boolean)
        if (ambiguous)
          return {
            check: null,
            message: {
              key: 'Several groups are named {name}, so the filter needs a DN',
              values: { name: ambiguous },
            },
          }
        if (!groupIds && ids.length > 0) return notRead
        return failed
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
    describe({ attribute, values }) {
      // Without values, a flag must be set.
      const wanted = values.length === 0 && attribute.startsWith(FLAG_PREFIX) ? ['true'] : values
      return wanted.length > 0
        ? aboutDirectory('Needs the {directory} attribute {attribute} with the value {values}', {
            attribute,
            values: listAlternatives(wanted),
          })
        : aboutDirectory('Needs the {directory} attribute {attribute}, with any value', { attribute })
    },
    auditFilter(users, config) {
      const wanted = new Set(config.values.map(textKey))
      return checkEachUser(users, ({ attributes, profileFlags = {} }) => {
        if (config.attribute.startsWith(FLAG_PREFIX)) {
          const flag =
            new Map(Object.entries(profileFlags)).get(config.attribute.slice(FLAG_PREFIX.length)) ?? null
          if (flag === null)
            return {
              check: null,
              message: { key: '{attribute} is not known', values: { attribute: config.attribute } },
            }
          return {
            check: wanted.size === 0 ? flag : wanted.has(String(flag)),
            message: {
              key: flag ? '{attribute} is true' : '{attribute} is false',
              values: { attribute: config.attribute },
            },
          }
        }
        const values = new Map(Object.entries(attributes)).get(config.attribute.toLowerCase()) ?? []
        const check = values.some(
          (value) => wanted.size === 0 || (typeof value === 'string' && wanted.has(textKey(value))),
        )
        // The message omits the values, because group leaders read it and may not see them.
        return {
          check,
          message: {
            key: check ? '{attribute} matches' : '{attribute} does not match',
            values: { attribute: config.attribute },
          },
        }
      })
    },
  })

  return [groupFilter, attributeFilter]
}
