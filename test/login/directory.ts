import { defineBackend, definePlugin, z, type BackendDefinition, type Identity } from '@muster-auth/sdk'
import type { TestServer } from '../support/server.ts'

type Entry = Partial<Identity> & { password?: string }

/** A backend over a table of people that a test can edit. Everyone's password is "secret" unless it says otherwise. */
export function directory(
  id: string,
  people: Record<string, Entry>,
  options: Partial<BackendDefinition> = {},
) {
  const state = { people, isDown: false, asked: [] as string[] }
  function find(name: string | undefined) {
    if (state.isDown) throw new Error('Connection refused')
    const entry = name && people[name]
    return entry ? { externalId: `id-${name}`, username: name, isActive: true, ...entry } : null
  }
  const backend = defineBackend({
    id,
    credentials: z.object({ identifier: z.string(), password: z.string() }),
    authenticate({ identifier, password }) {
      state.asked.push(identifier)
      const person = find(identifier)
      return person && password === (person.password ?? 'secret') ? person : null
    },
    findUser: (username) => find(username),
    getUser: ({ externalId }) =>
      find(Object.keys(people).find((name) => find(name)?.externalId === externalId) ?? ''),
  })
  return Object.assign(state, { plugin: definePlugin({ id, backends: [{ ...backend, ...options }] }) })
}

/** Logs in with a new browser. `code` is that of the refusal, if there was one. */
export async function logIn(server: TestServer, identifier: string, fields: object = {}, selection = '') {
  const client = server.anonymous()
  const input = { identifier, password: 'secret', ...fields }
  const { user, errors } = await client.attempt('login', input, `user { id username ${selection} }`)
  return { client, user, code: errors[0]?.code }
}
