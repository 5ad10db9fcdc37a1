import { z } from '@muster-auth/sdk'
import { parseDn } from './dn.ts'

/** A condition on membership: the DN of a group, a list of which any one must match, or a combination. */
export type GroupQuery =
  | string
  | GroupQuery[]
  | { and: GroupQuery[] }
  | { or: GroupQuery[] }
  | { not: GroupQuery }

export const distinguishedName = z
  .string()
  .refine((text) => parseDn(text), 'Expected a DN, such as ou=groups,dc=example,dc=org')

export const groupQuery: z.ZodType<GroupQuery, GroupQuery> = z.lazy(() => {
  const queries = z.array(groupQuery).min(1)
  return z.union(
    [
      distinguishedName,
      queries,
      z.strictObject({ and: queries }),
      z.strictObject({ or: queries }),
      z.strictObject({ not: groupQuery }),
    ],
    'Expected the DN of a group, a list, { and: [] }, { or: [] } or { not }',
  )
})

export function listGroupDns(query: GroupQuery): string[] {
  if (typeof query === 'string') return [query]
  return Object.values<GroupQuery>(query).flatMap(listGroupDns)
}

/** Returns null if the result depends on a group about which `isMember` cannot tell. */
export function matchesQuery(query: GroupQuery, isMember: (dn: string) => boolean | null): boolean | null {
  if (typeof query === 'string') return isMember(query)
  if (Array.isArray(query)) return matchesQuery({ or: query }, isMember)
  if ('not' in query) {
    const result = matchesQuery(query.not, isMember)
    return result === null ? null : !result
  }
  const [parts, decisive] = 'and' in query ? [query.and, false] : [query.or, true]
  const results = parts.map((part) => matchesQuery(part, isMember))
  if (results.includes(decisive)) return decisive
  return results.includes(null) ? null : !decisive
}
