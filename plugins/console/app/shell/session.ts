import { useQuery } from '@tanstack/react-query'
import { createContext, use } from 'react'
import { graphql, type ResultOf } from '../api/graphql.ts'
import { getQueryKey } from '../api/query.ts'
import { request } from '../api/request.ts'

export const Session = graphql(`
  query Session {
    me {
      id
      username
      displayName
      language
      isSuperuser
      permissions
      state {
        name
      }
      mainCharacter {
        id
        name
      }
      ledGroups {
        id
      }
    }
    trial {
      startedAt
    }
    menuEntries {
      id
      title
      url
      pageId
    }
  }
`)

export type SessionData = ResultOf<typeof Session>

export type Viewer = NonNullable<SessionData['me']> & {
  /** Whether the viewer has at least one of the permissions. */
  readonly can: (...permissions: string[]) => boolean
  readonly isLeader: boolean
}

export const createViewer = (me: NonNullable<SessionData['me']>): Viewer => ({
  ...me,
  can: (...wanted) => me.isSuperuser || wanted.some((permission) => me.permissions.includes(permission)),
  isLeader: me.ledGroups.length > 0,
})

export const useSession = () =>
  useQuery({ queryKey: getQueryKey(Session), queryFn: () => request(Session, {}), meta: { isSession: true } })

export const ViewerContext = createContext<Viewer | null>(null)

/** Returns the logged-in user. Use it only on pages that require a login. */
export function useViewer(): Viewer {
  const viewer = use(ViewerContext)
  if (!viewer) throw new Error('This page is public, so there may be no viewer')
  return viewer
}

/** Any of these permissions lets a user see everyone's private data. */
export const SEE_USERS = ['users.view', 'users.manage']

/** Any of these permissions lets a user audit everyone against every filter. */
export const AUDIT_EVERYONE = ['smart_groups.manage', 'smart_groups.audit_all']

/** Any of these permissions lets a user see how states and groups are set up, and who is in them. */
export const SEE_COMMUNITY = [
  ...SEE_USERS,
  ...AUDIT_EVERYONE,
  'characters.manage',
  'states.manage',
  'permissions.grant',
  'groups.manage',
]
