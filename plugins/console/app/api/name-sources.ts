// The sources in which pickers search, keyed by the `x-ref` values of a JSON Schema.
import { matchesSearch } from '../ui/search.ts'
import { graphql } from './graphql.ts'
import { request } from './request.ts'

export interface Named {
  readonly id: string
  readonly name: string
}

export interface NameSource {
  /** Separates the results of this source from those of other sources in the query cache. */
  readonly key: string
  search(text: string): Promise<readonly Named[]>
  /** Returns null or undefined if nothing has this id. */
  find(id: string): Promise<Named | null | undefined>
}

const Users = graphql(`
  query UserNames($search: String) {
    users(search: $search, first: 20) {
      nodes {
        id
        name: username
      }
    }
  }
`)
const User = graphql(`
  query UserName($id: ID!) {
    user(id: $id) {
      id
      name: username
    }
  }
`)
const Groups = graphql(`
  query GroupNames($search: String) {
    groups(search: $search, first: 50) {
      nodes {
        id
        name
      }
    }
  }
`)
const Group = graphql(`
  query GroupName($id: ID!) {
    group(id: $id) {
      id
      name
    }
  }
`)
const States = graphql(`
  query StateNames($search: String) {
    states(search: $search, first: 50) {
      nodes {
        id
        name
      }
    }
  }
`)
const State = graphql(`
  query StateName($id: ID!) {
    state(id: $id) {
      id
      name
    }
  }
`)
const Filters = graphql(`
  query FilterNames($search: String) {
    filters(search: $search) {
      id
      name
    }
  }
`)
const Filter = graphql(`
  query FilterName($id: ID!) {
    filter(id: $id) {
      id
      name
    }
  }
`)
const Services = graphql(`
  query ServiceNames {
    services {
      id
      name: title
    }
  }
`)
const Organizations = graphql(`
  query OrganizationNames($kind: OrganizationKind!, $search: String, $ids: [ID!]) {
    organizations(kind: $kind, search: $search, ids: $ids, first: 20) {
      nodes {
        id
        name
      }
    }
  }
`)

const EVE_ID = /^[1-9]\d{5,15}$/

const createOrganizationSource = (kind: 'CORPORATION' | 'ALLIANCE' | 'FACTION'): NameSource => ({
  key: kind,
  async search(search) {
    const filter = EVE_ID.test(search) ? { ids: [search] } : { search }
    return (await request(Organizations, { kind, ...filter })).organizations.nodes
  },
  find: async (id) => (await request(Organizations, { kind, ids: [id] })).organizations.nodes[0],
})

export const NAME_SOURCES = {
  user: {
    key: 'user',
    search: async (search) => (await request(Users, { search })).users.nodes,
    find: async (id) => (await request(User, { id })).user,
  },
  group: {
    key: 'group',
    search: async (search) => (await request(Groups, { search })).groups.nodes,
    find: async (id) => (await request(Group, { id })).group,
  },
  state: {
    key: 'state',
    search: async (search) => (await request(States, { search })).states.nodes,
    find: async (id) => (await request(State, { id })).state,
  },
  filter: {
    key: 'filter',
    search: async (search) => (await request(Filters, { search })).filters,
    find: async (id) => (await request(Filter, { id })).filter,
  },
  service: {
    key: 'service',
    search: async (search) =>
      (await request(Services, {})).services.filter(({ name }) => matchesSearch(name, search)),
    find: async (id) => (await request(Services, {})).services.find((service) => service.id === id),
  },
  corporation: createOrganizationSource('CORPORATION'),
  alliance: createOrganizationSource('ALLIANCE'),
  faction: createOrganizationSource('FACTION'),
} satisfies Record<string, NameSource>

/**
 * Also offers any EVE id that is typed, because a rule or a state may name something that Muster does not know yet,
 * such as an enemy alliance.
 */
export const allowAnyEveId = (source: NameSource): NameSource => ({
  ...source,
  key: `${source.key} or id`,
  search: async (text) =>
    EVE_ID.test(text) ? [(await source.find(text)) ?? { id: text, name: `#${text}` }] : source.search(text),
})

export const NAME_SOURCES_WITH_EVE_IDS = {
  ...NAME_SOURCES,
  corporation: allowAnyEveId(NAME_SOURCES.corporation),
  alliance: allowAnyEveId(NAME_SOURCES.alliance),
  faction: allowAnyEveId(NAME_SOURCES.faction),
}
