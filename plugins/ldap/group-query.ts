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

/** Lists the groups in which membership counts against a user, which are those under an odd number of `not`. */
export function listNegatedGroupDns(query: GroupQuery, isNegated = false): string[] {
  if (typeof query === 'string') return isNegated ? [query] : []
  return Object.values<GroupQuery>(query).flatMap((part) =>
    listNegatedGroupDns(part, isNegated !== 'not' in query),
  )
}

export function matchesQuery(query: GroupQuery, isMember: (dn: string) => boolean): boolean {
  if (typeof query === 'string') return isMember(query)
  if (Array.isArray(query)) return query.some((part) => matchesQuery(part, isMember))
  if ('and' in query) return query.and.every((part) => matchesQuery(part, isMember))
  return 'or' in query ? matchesQuery(query.or, isMember) : !matchesQuery(query.not, isMember)
}
