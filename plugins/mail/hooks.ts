import type { Hooks, LinkMessage, PluginContext } from '@muster-auth/sdk'
import { recordDelivery, type TransportName } from './failures.ts'
import { composeMessage, type DeliveryFailure, type OutgoingMessage } from './message.ts'
import type { Settings, TemplateName } from './settings.ts'
import { sendSms } from './sms.ts'
import { sendMail } from './smtp.ts'

type Transport = (message: OutgoingMessage, signal: AbortSignal) => Promise<DeliveryFailure | undefined>

const createLinkSender =
  (settings: Settings, name: TransportName, transport: Transport) =>
  async (template: TemplateName, message: LinkMessage, context: PluginContext): Promise<void> => {
    const { users, log, signal } = context
    if (users.isPlaceholderEmail(message.address)) return
    const logFields = { template, userId: message.user.id }
    const failure = await transport(composeMessage(settings, template, message), signal)
    // If this error were passed on, a link that has been sent would be sent again.
    await recordDelivery(context, name, message.user.id, failure).catch((error: unknown) =>
      log.warn('A delivery could not be recorded', { ...logFields, reason: String(error) }),
    )
    if (!failure) log.info('A link was sent', logFields)
    else if (failure.isPermanent)
      log.error('A link was refused for good', { ...logFields, reason: failure.reason })
    // When the hook throws, the server calls it again after a pause.
    else throw new Error(failure.reason)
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
