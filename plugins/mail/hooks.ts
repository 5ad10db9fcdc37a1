import type { Hooks, LinkMessage, PluginContext } from '@muster-auth/sdk'
import { deliver } from './deliver.ts'
import type { TransportName } from './failures.ts'
import { composeMessage, type DeliveryFailure, type OutgoingMessage } from './message.ts'
import type { Settings, TemplateName } from './settings.ts'
import { sendSms } from './sms.ts'
import { sendMail } from './smtp.ts'

type Transport = (message: OutgoingMessage, signal: AbortSignal) => Promise<DeliveryFailure | undefined>

const createLinkSender =
  (settings: Settings, name: TransportName, transport: Transport) =>
  async (template: TemplateName, message: LinkMessage, context: PluginContext): Promise<void> => {
    if (context.users.isPlaceholderEmail(message.address)) return
    await deliver(context, { transport: name, kind: 'link', template, userId: message.user.id }, () =>
      transport(composeMessage(settings, template, message), context.signal),
    )
  }

function createMailHooks({ smtp, ...settings }: Settings): Hooks {
  if (!smtp) return {}
  const sendLink = createLinkSender(settings, 'smtp', (message, signal) => sendMail(smtp, message, signal))
  return {
    verify_email: (message, context) =>
      sendLink(message.activates ? 'activate_email' : 'verify_email', message, context),
    reset_password_email: (message, context) => sendLink('reset_password_email', message, context),
  }
}

function createSmsHooks({ sms, ...settings }: Settings): Hooks {
  if (!sms) return {}
  const sendLink = createLinkSender(settings, 'sms', (message) => sendSms(sms, message))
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
