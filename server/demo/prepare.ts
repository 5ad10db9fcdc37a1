import type { GraphiQLOptions } from 'graphql-yoga'
import { randomPassword, setUserPassword, type PasswordCredentials } from '../accounts/passwords.ts'
import { findUserByName, insertUser } from '../accounts/users.ts'
import { systemActor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { createToken } from '../sessions/tokens.ts'
import { runSmartGroup } from '../smart-groups/triggers/run.ts'
import { DEMO_MEMBER, seedDemoCommunity } from './community.ts'
import { DEMO_QUERIES } from './queries.ts'

const DEMO_ACTOR = systemActor('demo')

/**
 * Creates the demo community at the first start. At every start, the admin and one member get new passwords.
 */
export async function prepareDemo(
  app: App,
): Promise<{ logins: Record<string, PasswordCredentials>; graphiql: GraphiQLOptions }> {
  const admin = { username: 'admin', password: randomPassword() }
  const { id } = await app.change(DEMO_ACTOR, async (change) => {
    if (!(await change.prisma.user.findFirst())) await seedDemoCommunity(change)
    return (
      (await findUserByName(change, admin.username)) ??
      (await insertUser(change, { username: admin.username, isStaff: true, isSuperuser: true }))
    )
  })
  for (const { groupId } of await app.db.prisma.smartGroup.findMany({ where: { isEnabled: true } })) {
    await runSmartGroup(app, DEMO_ACTOR, groupId)
  }

  await setUserPassword(app, DEMO_ACTOR, id, admin.password)
  const member = { username: DEMO_MEMBER, password: randomPassword() }
  // The person who is trying the demo may have deleted this member.
  const memberId = (await findUserByName(app.db, DEMO_MEMBER))?.id
  if (memberId) await setUserPassword(app, DEMO_ACTOR, memberId, member.password)
  await app.db.prisma.apiToken.deleteMany({ where: { userId: id, name: 'GraphiQL' } })
  const { secret } = await createToken(app, DEMO_ACTOR, id, { name: 'GraphiQL' })
  const defaultTabs = DEMO_QUERIES.map((query) => ({ query }))
  return {
    logins: { 'the admin': admin, ...(memberId && { 'a member': member }) },
    graphiql: { title: 'Muster demo', defaultTabs, additionalHeaders: { authorization: `Bearer ${secret}` } },
  }
}
