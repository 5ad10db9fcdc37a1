import { graphql } from '../../api/graphql.ts'
import { NAMES, type NameSource } from '../../api/names.ts'
import { ApiError, hasCode, request } from '../../api/request.ts'
import { SEE_COMMUNITY, type Viewer } from '../../shell/session.ts'

const Overseen = graphql(`
  query OverseenGroupNames($search: String) {
    groups(search: $search, overseenOnly: true, first: 50) {
      nodes {
        id
        name
      }
    }
  }
`)
const Exactly = graphql(`
  query UserByExactName($username: String) {
    user(username: $username) {
      id
      name: username
    }
  }
`)

export const OVERSEEN_GROUPS: NameSource = {
  ...NAMES.group,
  key: 'overseen group',
  search: async (search) => (await request(Overseen, { search })).groups.nodes,
}

/** A viewer who may not list users can still look up a member of their groups by the exact username. */
const KNOWN_USERS: NameSource = {
  ...NAMES.user,
  key: 'known user',
  async search(username) {
    try {
      const { user } = username ? await request(Exactly, { username }) : { user: null }
      return user ? [user] : []
    } catch (error) {
      if (hasCode(error, 'forbidden')) return []
      throw error
    }
  },
}

export const groupsFor = ({ can }: Viewer): NameSource =>
  can(...SEE_COMMUNITY) ? NAMES.group : OVERSEEN_GROUPS

export const usersFor = ({ can }: Viewer): NameSource => (can(...SEE_COMMUNITY) ? NAMES.user : KNOWN_USERS)

const Characters = graphql(`
  query PeopleCharacterNames($search: String) {
    characters(search: $search, first: 20) {
      nodes {
        id
        name
      }
    }
  }
`)
const Character = graphql(`
  query PeopleCharacterName($id: ID!) {
    character(id: $id) {
      id
      name
    }
  }
`)

export const CHARACTERS: NameSource = {
  key: 'character',
  search: async (search) => (await request(Characters, { search })).characters.nodes,
  find: async (id) => (await request(Character, { id })).character,
}

/**
 * Returns the id from a required picker. If nothing is picked, it throws an error that the form shows at that
 * field.
 */
export function chosen(id: string | null, field: string): string {
  if (id === null) throw new ApiError([{ field, code: 'blank', message: '' }])
  return id
}
