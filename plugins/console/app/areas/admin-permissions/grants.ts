import { difference, union } from 'es-toolkit'
import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields, request } from '../../api/request.ts'

const UserGrants = graphql(`
  query GrantsOfUser($id: ID) {
    holder: user(id: $id) {
      permissions: ownPermissions
    }
  }
`)
const GroupGrants = graphql(`
  query GrantsOfGroup($id: ID) {
    holder: group(id: $id) {
      permissions
    }
  }
`)
const StateGrants = graphql(`
  query GrantsOfState($id: ID) {
    holder: state(id: $id) {
      permissions
    }
  }
`)
const SetUserGrants = graphql(
  `
    mutation GrantToUser($id: ID!, $permissions: [String!]!) {
      set: setUserPermissions(input: { userId: $id, permissions: $permissions }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const SetGroupGrants = graphql(
  `
    mutation GrantToGroup($id: ID!, $permissions: [String!]!) {
      set: setGroupPermissions(input: { groupId: $id, permissions: $permissions }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const SetStateGrants = graphql(
  `
    mutation GrantToState($id: ID!, $permissions: [String!]!) {
      set: setStatePermissions(input: { stateId: $id, permissions: $permissions }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const OPERATIONS = {
  user: { read: UserGrants, write: SetUserGrants },
  group: { read: GroupGrants, write: SetGroupGrants },
  state: { read: StateGrants, write: SetStateGrants },
}

export type GranteeKind = keyof typeof OPERATIONS

/**
 * The API replaces the whole list of permissions. We read the list again first, to keep what another admin has
 * changed since the page was loaded.
 */
export async function changeGrants(
  kind: GranteeKind,
  id: string,
  { add = [], remove = [] }: { add?: readonly string[]; remove?: readonly string[] },
): Promise<void> {
  const { read, write } = OPERATIONS[kind]
  const { holder } = await request(read, { id })
  await mutate(write, { id, permissions: difference(union(holder?.permissions ?? [], add), remove) })
}
