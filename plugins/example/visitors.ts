// This file declares a user type with its own field, and an event handler that greets each new user of that
// type.
import { defineHandler, defineUserType, events, z } from '@muster-auth/sdk'

export const visitorType = defineUserType({
  id: 'visitor',
  title: 'Visitor',
  description: 'Somebody from another community.',
  fields: z.object({ community: z.string().min(1).max(60).describe('Where they come from.') }),
  displayName: ({ username }, { community }) => `${username} (${community})`,
})

export const createGreetingHandler = (greeting: string) =>
  defineHandler({
    id: 'greet-visitors',
    event: events.user_created,
    // After a crash an event can arrive twice. A second greeting does no harm, so nothing here prevents it.
    async handle({ userId }, { users, translate }) {
      const user = await users.get(userId)
      if (user?.type !== `example.${visitorType.id}`) return
      const title = translate(user.language, 'Welcome, {name}', { name: user.username })
      await users.notify([userId], { kind: 'welcome', title, message: translate(user.language, greeting) })
    },
  })
