import type { Hooks, LinkMessage, PluginContext } from '@muster-auth/sdk'
import { composeMessage, type DeliveryFailure, type OutgoingMessage } from './message.ts'
import type { Settings, TemplateName } from './settings.ts'
import { sendSms } from './sms.ts'
import { sendMail } from './smtp.ts'

type Transport = (message: OutgoingMessage) => Promise<DeliveryFailure | undefined>

const createLinkSender =
  (settings: Settings, transport: Transport) =>
  async (template: TemplateName, message: LinkMessage, { users, log }: PluginContext): Promise<void> => {
    if (users.isPlaceholderEmail(message.address)) return
    const logFields = { template, userId: message.user.id }
    const failure = await transport(composeMessage(settings, template, message))
    if (!failure) log.info('A link was sent', logFields)
    else if (failure.isPermanent)
      log.error('A link was refused for good', { ...logFields, reason: failure.reason })
    // When the hook throws, the server calls it again after a pause.
    else throw new Error(failure.reason)
  }

function createMailHooks({ smtp, ...settings }: Settings): Hooks {
  if (!smtp) return {}
  const sendLink = createLinkSender(settings, (message) => sendMail(smtp, message))
  return {
    verify_email: (message, context) =>
      sendLink(message.activates ? 'activate_email' : 'verify_email', message, context),
    reset_password_email: (message, context) => sendLink('reset_password_email', message, context),
  }
}

function createSmsHooks({ sms, ...settings }: Settings): Hooks {
  if (!sms) return {}
  const sendLink = createLinkSender(settings, (message) => sendSms(sms, message))
  return {
    verify_phone: (message, context) =>
      sendLink(message.activates ? 'activate_phone' : 'verify_phone', message, context),
    reset_password_phone: (message, context) => sendLink('reset_password_phone', message, context),
  }
}

/**
 * Only a configured transport gets hooks, because the server offers a kind of link whenever it finds its
 * hook.
 */
export const createHooks = (settings: Settings): Hooks => ({
  ...createMailHooks(settings),
  ...createSmsHooks(settings),
})
