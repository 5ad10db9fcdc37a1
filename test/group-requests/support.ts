import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

export const ON_OFFER = { isInternal: false, isPublic: true }

/** Starts a server with the filter kind `test.scripted`. The test sets its answers, and no event reports a change. */
export async function startCommunity() {
  const script = { answer: async (_username: string): Promise<boolean | null> => true }
  const scripted = defineFilter({
    id: 'scripted',
    name: 'Scripted',
    description: 'Answers as the test says.',
    config: z.object({}),
    needs: [],
    async auditFilter(users) {
      const answers = users.map(
        async ({ id, username }) =>
          [id, { check: await script.answer(username), message: 'Secret' }] as const,
      )
      return new Map(await Promise.all(answers))
    },
  })
  const server = await startServer({
    config: { plugins: [definePlugin({ id: 'test', filters: [scripted] })] },
  })
  const community = createCommunityBuilder(server)

  return {
    ...server,
    ...community,
    script,
    /** A user, with a client of their own as `api`. */
    async person(...args: Parameters<typeof community.user>) {
      return { ...(await community.user(...args)), api: await server.as(args[0]) }
    },
    /** A smart group that is joined by request. */
    async createRequestGroup(
      name: string,
      filters: { id: string }[],
      flags: object = {},
      switches: object = {},
    ) {
      const group = await community.group(name, { ...ON_OFFER, ...flags })
      return community.smartGroup(group, filters, { isAuto: false, ...switches })
    },
  }
}

export const join = ({ api }, group) => api.refusal('joinGroup', { groupId: group.id })
export const leave = ({ api }, group) => api.refusal('leaveGroup', { groupId: group.id })

/** Asks to join or leave a group, and returns the request with its id. */
export async function createRequest({ api }, group, mutation = 'joinGroup') {
  const payload = await api.mutate(mutation, { groupId: group.id }, 'group { myStanding { request { id } } }')
  return payload.group.myStanding.request
}
