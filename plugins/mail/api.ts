// Mail that other plugins send.
import { defineApi, defineJob, provideApi, Refusal, z, type Plugin } from '@muster-auth/sdk'
import { deliver } from './deliver.ts'
import { toOneLine } from './message.ts'
import type { SmtpSettings } from './settings.ts'
import { sendMail } from './smtp.ts'

/** What the plugin `mail` offers to other plugins, if it has `smtp`. */
export interface MailApi {
  /**
   * Queues a plain-text mail to a user's verified primary address. Returns false, and queues nothing, if the user
   * has no such address, and during a trial. The subject has at most 250 characters, and the text at most 100,000.
   */
  send(mail: { readonly userId: string; readonly subject: string; readonly text: string }): Promise<boolean>
}

/** Pass this to `context.use`. */
export const mailApi = defineApi<MailApi>('mail')

const SEND_TIMEOUT_MS = 5 * 60 * 1000

const mailSchema = z.strictObject({
  userId: z.string(),
  subject: z.string().overwrite(toOneLine).trim().min(1).max(250),
  text: z.string().min(1).max(100_000),
})

const createSendJob = (smtp: SmtpSettings) =>
  defineJob({
    id: 'send',
    data: z.object({ sealed: z.string() }),
    timeoutMs: SEND_TIMEOUT_MS,
    async run({ sealed }, context) {
      const json = context.secrets.open(sealed)
      if (!json) throw new Error('The mail was sealed with another secret key')
      const { userId, subject, text } = mailSchema.parse(JSON.parse(json))
      // The address is read again, because the user may have given it up while the mail was waiting.
      const to = await context.users.getVerifiedEmail(userId)
      if (!to) return context.log.info('A mail was dropped, because its user has no address now', { userId })
      await deliver(context, { transport: 'smtp', kind: 'mail', userId }, () =>
        sendMail(smtp, { to, subject, text }, context.signal),
      )
    },
  })

export function createMailApi(smtp: SmtpSettings): Pick<Plugin, 'jobs' | 'provides'> {
  const job = createSendJob(smtp)
  const api = provideApi(mailApi, (context) => ({
    async send(mail) {
      const { data, error } = mailSchema.safeParse(mail)
      if (error)
        throw new Refusal({ code: 'invalid', message: `The mail is not valid:\n${z.prettifyError(error)}` })
      if ((await context.isTrial()) || !(await context.users.getVerifiedEmail(data.userId))) return false
      await context.enqueue(job, { sealed: context.secrets.seal(JSON.stringify(data)) })
      return true
    },
  }))
  return { jobs: [job], provides: [api] }
}
