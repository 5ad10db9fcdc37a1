import { graphql } from '../../api/graphql.ts'
import { NAME_SOURCES, type NameSource } from '../../api/name-sources.ts'
import { ApiError, hasCode, request } from '../../api/request.ts'
import { SEE_COMMUNITY, type Viewer } from '../../shell/session.ts'

const OverseenGroups = graphql(`
  query OverseenGroupNames($search: String) {
    groups(search: $search, overseenOnly: true, first: 50) {
      nodes {
        id
        name
      }
    }
  }
`)
const UserByExactName = graphql(`
  query UserByExactName($username: String) {
    user(username: $username) {
      id
      name: username
    }
  }
`)

export const OVERSEEN_GROUPS: NameSource = {
  ...NAME_SOURCES.group,
  key: 'overseen group',
  search: async (search) => (await request(OverseenGroups, { search })).groups.nodes,
}

/** A viewer who may not list users can still look up a member of their groups by the exact username. */
const KNOWN_USERS: NameSource = {
  ...NAME_SOURCES.user,
  key: 'known user',
  async search(username) {
    try {
      const { user } = username ? await request(UserByExactName, { username }) : { user: null }
      return user ? [user] : []
    } catch (error) {
      if (hasCode(error, 'forbidden')) return []
      throw error
    }
  },
}

export const getGroupSource = ({ can }: Viewer): NameSource =>
  can(...SEE_COMMUNITY) ? NAME_SOURCES.group : OVERSEEN_GROUPS

export const getUserSource = ({ can }: Viewer): NameSource =>
  can(...SEE_COMMUNITY) ? NAME_SOURCES.user : KNOWN_USERS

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
export function requirePicked(id: string | null, field: string): string {
  if (id === null) throw new ApiError([{ field, code: 'blank', message: '' }])
  return id
}
