import { createUser } from '../../../server/accounts/users.ts'
import { OPERATOR } from '../../../server/platform/access/actor.ts'
import type { App } from '../../../server/platform/app.ts'

/** Makes users with these addresses, and returns their ids by name. */
export async function addUsers(app: App, emails: Record<string, string | null>) {
  const ids: Record<string, string> = {}
  for (const [username, email] of Object.entries(emails)) {
    ids[username] = String((await createUser(app, OPERATOR, { username, email })).id)
  }
  return ids
}

export const loadEmails = async (app: App): Promise<Record<string, string | null>> =>
  Object.fromEntries(
    await app.db.tuples<[string, string]>(`SELECT username, email FROM users WHERE username <> 'root'`),
  )

export const getPluginContext = (app: App) => app.plugins.contextOf({ id: 'acme' })
