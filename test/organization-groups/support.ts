import { startAlliance } from '../brake/support.ts'

/** Starts an alliance in which more than two people are too many for the brake. */
export async function startWithRules(config: object = {}) {
  const server = await startAlliance({ brake: { users: 2 }, ...config })
  const { admin, app, idle, member } = server
  return {
    ...server,
    async rule(fields: object = {}) {
      const input = { kind: 'CORPORATION', stateIds: [member.id], ...fields }
      const { rule } = await admin.mutate('createOrganizationGroupRule', input, 'rule { id }')
      await idle()
      return rule
    },
    groupsOf: async (user: { id: string }) =>
      (await server.community.read(user, 'groups { name }')).groups.map(({ name }) => name),
    named: async (name: string) => (await admin.query(`{ group(name: "${name}") { id name } }`)).group,
    /** The number of members of each organization's group, by name. */
    sizes: async () => {
      const query = '{ organizationGroups { nodes { name members { totalCount } } } }'
      const { nodes } = (await admin.query(query)).organizationGroups
      return Object.fromEntries(nodes.map(({ name, members }) => [name, members.totalCount]))
    },
    async forecast(name: string, input: object, selection = 'counts { name gaining losing wouldBeHeld }') {
      const type = `${name[0]!.toUpperCase()}${name.slice(1)}Input`
      const query = `query ($input: ${type}!) { forecast { ${name}(input: $input) { ${selection} } } }`
      return (await admin.query(query, { input })).forecast[name]
    },
    rename: (id: string, name: string) =>
      app.plugins
        .contextOf(server.pace.plugin)
        .organizations.save('corporation', [{ id, name, ticker: 'NEW' }]),
  }
}
