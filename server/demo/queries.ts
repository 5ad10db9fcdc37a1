/** The queries that GraphiQL shows as tabs in the demo. */
export const DEMO_QUERIES = [
  `# Who belongs in the Capital Fleet, and why?
# Press the play button. The other tabs have more.
# This page acts as the demo's admin.
query Audit {
  smartGroup(name: "Capital Fleet") {
    audit(of: EVERYONE, first: 10) {
      totalCount
      nodes {
        user { username }
        isMember
        outcome
        filters {
          filter { name }
          outcome
          message
          parts { filter { name } outcome message }
        }
      }
    }
  }
}
`,
  `query Users {
  users(search: "vale") {
    nodes {
      username
      state { name }
      groups { name }
      permissions
      characters { name corporation { name } alliance { name } }
    }
  }
}
`,
  `query Rules {
  smartGroups {
    id
    name
    members { totalCount }
    filters { id name kind config }
  }
  filterKinds { id description }
}
`,
  `mutation NewFilter {
  createFilter(input: { kind: "filters.corporation", name: "Miner", config: { ids: ["98000002"] } }) {
    filter { id name }
    errors { field code message }
  }
}
`,
]
