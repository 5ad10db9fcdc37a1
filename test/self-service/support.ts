import { definePlugin } from '@muster-auth/sdk'
import { expect } from 'vitest'
import type { MusterConfig } from '../../server/config.ts'
import { startServer } from '../support/server.ts'

export const PASSWORD = 'tangerine submarine'
export const NEW_PASSWORD = 'velvet thunderstorm'

export const parseToken = (link: string) => new URL(link).searchParams.get('token')!

export const problems = ({ errors }) => errors.map(({ field, code }) => `${field}: ${code}`)

/** A server with plugins that keep the links which they are given to send. */
export async function startWithOutbox({ plugins = [], ...config }: MusterConfig = {}, options: object = {}) {
  const outbox: any[] = []
  const senders = ['email', 'phone'].map((kind) => {
    const keep = (hook: string) => [hook, (message) => void outbox.push({ hook, ...message })]
    return definePlugin({
      id: kind,
      hooks: Object.fromEntries([`verify_${kind}`, `reset_password_${kind}`].map(keep)),
    })
  })
  const server = await startServer({ ...options, config: { ...config, plugins: [...senders, ...plugins] } })

  /** Takes all that was sent since the last call, once no link waits in a queue. */
  async function sent() {
    const waiting = "SELECT FROM pgboss.job WHERE name LIKE 'links%' AND state < 'completed'"
    await expect.poll(() => server.app.db.query(waiting), { timeout: 20_000 }).toEqual([])
    return outbox.splice(0).map((message) => ({ ...message, token: parseToken(message.link) }))
  }

  /** The token of the one link that was sent. */
  async function token(): Promise<string> {
    const messages = await sent()
    expect(messages).toHaveLength(1)
    return messages[0].token
  }

  /** A user with a password, and a browser in which they are logged in. */
  async function member(username: string, fields: any = {}) {
    const { user } = await server.admin.mutate(
      'createUser',
      { username, password: PASSWORD, ...fields },
      'user { id }',
    )
    const client = server.anonymous()
    await client.mutate('login', { identifier: fields.email ?? username, password: PASSWORD })
    return Object.assign(client, { id: user.id as string })
  }

  /** The username of whoever these credentials log in, if anyone. */
  async function whoIs(identifier: string, password = PASSWORD) {
    return (await server.anonymous().attempt('login', { identifier, password }, 'user { username }')).user
      ?.username
  }

  return { ...server, sent, token, member, whoIs }
}
