import { difference, union } from 'es-toolkit'
import { graphql, type Operation } from '../../api/graphql.ts'
import { ProblemFields, request, sendMutation, type Payload } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import type { Confirmation } from '../../ui/action-button.tsx'
import { useToast } from '../../ui/toast.tsx'
import { useReview } from '../forecast/save.tsx'
import { texts } from './texts.ts'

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
    mutation GrantToUser($input: SetUserPermissionsInput!) {
      setUserPermissions(input: $input) {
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
    mutation GrantToGroup($input: SetGroupPermissionsInput!) {
      setGroupPermissions(input: $input) {
        holder: group {
          permissions
        }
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
    mutation GrantToState($input: SetStatePermissionsInput!) {
      setStatePermissions(input: $input) {
        holder: state {
          permissions
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const OPERATIONS = {
  user: { read: UserGrants, write: SetUserGrants, idField: 'userId' },
  group: { read: GroupGrants, write: SetGroupGrants, idField: 'groupId' },
  state: { read: StateGrants, write: SetStateGrants, idField: 'stateId' },
}

export type GranteeKind = keyof typeof OPERATIONS

type SetGrants = Operation<
  Record<string, Payload & { holder?: { permissions: string[] } | null }>,
  { input: object }
>

interface GrantsChange {
  readonly add?: readonly string[]
  readonly remove?: readonly string[]
  readonly confirmation?: Confirmation
  /** The toast to show unless the brake holds a grant. */
  readonly successMessage: string
}

/** Returns a function that changes the permissions of a user, a group or a state, and tells the admin the outcome. */
export function useChangeGrants() {
  const t = useTexts(texts)
  const review = useReview()
  const toast = useToast()

  return async (
    kind: GranteeKind,
    id: string,
    { add = [], remove = [], confirmation, successMessage }: GrantsChange,
  ) => {
    const { read, write, idField } = OPERATIONS[kind]
    // The API replaces the whole list, so we read it again at each step to keep what another admin has changed.
    async function buildInput() {
      const { holder } = await request(read, { id })
      return { [idField]: id, permissions: difference(union(holder?.permissions ?? [], add), remove) }
    }
    await review({ operation: write, input: await buildInput() }, confirmation)
    // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- `idField` fits the input to the operation
    const { holder } = await sendMutation(write as SetGrants, { input: await buildInput() })
    const held = holder ? difference(add, holder.permissions) : []
    if (held.length > 0) toast(t.grantHeld(held.join(', ')), 'danger')
    else toast(successMessage)
  }
}
