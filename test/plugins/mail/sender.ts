import { mail, type MailSettings } from '../../../plugins/mail/index.ts'
import { OPERATOR } from '../../../server/platform/access/actor.ts'
import { sendLink, type LinkHook } from '../../../server/platform/plugins/hooks.ts'
import { HOUR, addMilliseconds } from '../../../server/platform/time.ts'
import { waitUntilJobsComplete } from '../../plugin-api/queue.ts'
import { startServer } from '../../support/server.ts'

export const SECRET = 'Zm9yLW9uZS11c2Utb25seQ'
export const LINK = `https://auth.example.org/link?kind=x&token=${SECRET}`

const ADA = {
  id: '7',
  username: 'ada',
  email: null,
  firstName: '',
  lastName: '',
  language: '',
  isActive: true,
  isStaff: false,
  isSuperuser: false,
}

/** A server with the mail plugin, whose links go through the real queue. */
export async function startSender(settings: MailSettings) {
  const { app, logs, admin, clock } = await startServer({
    config: { logLevel: 'debug', plugins: [mail(settings)] },
  })
  return {
    app,
    logs,
    admin,
    clock,
    send: (hook: LinkHook, address: string, { activates = false, ...user }: any = {}) =>
      app.change(OPERATOR, (change) =>
        sendLink(change, hook, {
          user: { ...ADA, ...user },
          address,
          link: LINK,
          expiresAt: addMilliseconds(app.now(), HOUR),
          activates,
        }),
      ),
    waitUntilJobsComplete: () => waitUntilJobsComplete(app, 'links/mail'),
  }
}
