import {
  defineEvent,
  defineJob,
  definePlugin,
  defineSubscription,
  parseSettings,
  z,
  type Plugin,
} from '@muster-auth/sdk'
import { makePlaceholderEmail } from './address.ts'
import { applyBackfill, planBackfill } from './backfill.ts'
import { createBackfillCommand } from './command.ts'
import { createBackfillMutation, permissions } from './mutation.ts'
import { settingsSchema, type Settings, type SkipEmailSettings } from './settings.ts'
import { translations } from './translations.ts'

export { isPlaceholderEmail, makePlaceholderEmail } from './address.ts'
export type { SkipEmailSettings } from './settings.ts'
export { getPlaceholderUsers } from './users.ts'

/** A user's primary address went from a placeholder to a real one. */
export const placeholderEmailReplaced = defineEvent({
  name: 'placeholder_email_replaced',
  data: z.object({
    oldEmail: z.string().describe('The placeholder.'),
    newEmail: z.string().describe('The real address.'),
  }),
})

/** The job runs unattended, so it never overwrites an address. */
const createBackfillJob = ({ domain, limit, schedule }: Settings) =>
  defineJob({
    id: 'fill-missing-emails',
    schedule: schedule || undefined,
    async run(_data, { users, log, signal }) {
      const plan = await planBackfill(users, domain, { limit })
      const { length: changed } = await applyBackfill(users, plan, signal)
      if (changed > 0) log.info('Placeholders were given out', { changed, remaining: plan.remaining })
    },
  })

/** Gives users without an address a placeholder, and says when a real one replaces it. On by default. */
export function skipEmail(options?: SkipEmailSettings): Plugin {
  const settings = parseSettings('skip-email', settingsSchema, options)
  return definePlugin({
    id: 'skip-email',
    title: 'Placeholder emails',
    description: 'Gives users without an address a placeholder.',
    placeholderDomain: settings.domain,
    permissions,
    hooks: {
      provide_email: ({ user }) => makePlaceholderEmail(user, settings.domain),
      async change_email({ userId, oldEmail, newEmail }, { users, emit }) {
        if (
          oldEmail &&
          newEmail &&
          users.isPlaceholderEmail(oldEmail) &&
          !users.isPlaceholderEmail(newEmail)
        ) {
          await emit(placeholderEmailReplaced, userId, { oldEmail, newEmail })
        }
      },
    },
    events: [placeholderEmailReplaced],
    subscriptions: [
      defineSubscription({
        name: 'placeholderEmailReplaced',
        description: 'A primary address went from a placeholder to a real one. A member sees only their own.',
        event: placeholderEmailReplaced,
      }),
    ],
    mutations: [createBackfillMutation(settings)],
    commands: [createBackfillCommand(settings)],
    jobs: [createBackfillJob(settings)],
    translations,
  })
}
