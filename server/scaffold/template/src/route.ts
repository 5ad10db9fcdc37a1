import { defineMenuEntry, defineRoute } from '@muster-auth/sdk'

export const statusRoute = defineRoute({
  name: 'status',
  // The path is relative to the plugin's id, so the full path is /my-plugin/status.
  path: '/status',
  // An empty guard allows every logged-in user, so there is always a caller.
  guard: {},
  async handle(_request, { caller, sql }) {
    const [member] = await sql<{ groups: string[] }>`
      SELECT group_names AS groups FROM members WHERE user_id = ${caller.userId}`
    return Response.json({ username: caller.username, groups: member?.groups ?? null })
  },
})

export const statusEntry = defineMenuEntry({ id: 'status', title: 'My plugin', to: statusRoute })
