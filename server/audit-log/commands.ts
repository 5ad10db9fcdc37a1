import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { findByNameKey } from '../platform/text.ts'
import { withAuditEntry } from './entries.ts'
import { findAuditTargets, type AuditTarget } from './targets.ts'

export interface CommandLine {
  /** What follows `muster`, such as `token create`. */
  readonly name: string
  /** The input must contain no secrets. A `username` in it names the user on whom the command acts. */
  readonly input: Readonly<Record<string, unknown>>
}

async function findCommandTargets({ db }: App, { input: { username } }: CommandLine): Promise<AuditTarget[]> {
  if (typeof username !== 'string') return []
  const user = await findByNameKey(username, (usernameKey) =>
    db.prisma.user.findUnique({ where: { usernameKey } }),
  )
  return user ? findAuditTargets(db, [{ entity: 'User', id: String(user.id) }]) : []
}

export async function recordCommand(app: App, line: CommandLine, work: () => Promise<void>): Promise<void> {
  const targets = await findCommandTargets(app, line)
  const action = { action: `muster ${line.name}`, actor: OPERATOR, input: line.input, targets }
  return withAuditEntry(app, action, work, async () => ({
    outcome: 'succeeded',
    newTargets: await findCommandTargets(app, line),
  }))
}
