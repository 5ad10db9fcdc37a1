// The words of the access table. It is written from the manual, and never from what the server answers.
//
// A row names who is allowed. Everyone else must be kept out. The superuser is allowed unless it says `-superuser`.
//
//   anonymous, deactivated   Nobody, and the token of a superuser who has been deactivated.
//   ada                      The user whom the rows ask about. She is in Fleet, and has asked to join Scouts.
//   lea                      The leader of Fleet and Scouts.
//   member, otherLeader      A member who has nothing to do with Ada, and the leader of that member's group.
//   fleetBot, otherBot       Tokens of the superuser's that are limited to Fleet and Scouts, and to otherLeader's group.
//   users.view, …            For each scope, a token of the superuser's that has no other.
//
// In a row's GraphQL, `$ada` stands for a value that support/seed.ts returns under that name.
import { BASIC_SCOPES, CORE_PERMISSIONS } from '../../../server/platform/access/permissions.ts'

export interface Row {
  readonly operation: 'query' | 'mutation' | 'subscription'
  readonly who: string
  /** The way to the fields, such as `me { state`. */
  readonly path: string
  readonly fields: string
  /** For a mutation that needs all the scopes in `who` together. */
  readonly needsAllScopes?: boolean
  readonly needsTrial?: boolean
}

/**
 * Exactly `who` get a value for each of the fields, which lie at the end of `path` or else in `Query`. A field
 * that is an object or a page needs no selection.
 */
export const read = (who: string, fields: string, path = ''): Row => ({
  operation: 'query',
  who,
  path,
  fields,
})

/** Exactly `who` can make this call, and get a value for each field of its payload, or for those that are given. */
export const write = (who: string, name: string, input = '', fields = ''): Row => ({
  operation: 'mutation',
  who,
  path: '',
  fields: `${name}${input && `(input: { ${input} })`} ${fields && `{ ${fields} }`}`,
})

/** Exactly `who` get these fields of the first event, which must be about Ada if it is about a user. */
export const stream = (who: string, call: string, fields: string): Row => ({
  operation: 'subscription',
  who,
  path: '',
  fields: `${call} { ${fields} }`,
})

/** The row is tried while Muster is in trial mode. */
export const inTrial = (row: Row): Row => ({ ...row, needsTrial: true })

export const SCOPES = [
  ...Object.keys({ ...CORE_PERMISSIONS, ...BASIC_SCOPES }),
  'character-data.view_corporation',
  'skip-email.fill',
  'watchlist.view',
  'watchlist.manage',
]

export const ACCOUNT_HOLDERS = 'ada lea member otherLeader'
/** For what is about the caller themselves. */
export const OWN = `${ACCOUNT_HOLDERS} account.read`
/** For what is about no group. */
export const LOGGED_IN = `${ACCOUNT_HOLDERS} ${SCOPES.join(' ')} fleetBot otherBot`
/** For what anybody may know about Fleet or Scouts. */
export const KNOW_FLEET = LOGGED_IN.replace(' otherBot', '')
export const EVERYONE = `${LOGGED_IN} anonymous deactivated`
export const ADA_ALONE = 'ada -superuser'

// These are the terms of docs/permissions.md.
export const VIEWERS = 'users.view users.manage'
export const AUDITORS = 'smart_groups.manage smart_groups.audit_all'
export const ADMINS = `${VIEWERS} ${AUDITORS} characters.manage states.manage permissions.grant groups.manage`
export const OVERSEERS = 'lea fleetBot groups.manage_members groups.manage'
export const PRIVATE = `ada ${VIEWERS}`
export const STANDING = `ada ${ADMINS} ${OVERSEERS}`

export const ADA = 'user(id: $ada)'
