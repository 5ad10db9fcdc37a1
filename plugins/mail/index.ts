import { definePlugin, healthCheck, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createMailApi } from './api.ts'
import { checkDeliveries } from './failures.ts'
import { createHooks } from './hooks.ts'
import { migrations } from './migrations.ts'
import { settingsSchema, type MailSettings } from './settings.ts'
import { probeSmsProvider } from './sms.ts'
import { probeMailServer } from './smtp.ts'

export { mailApi, type MailApi } from './api.ts'
export type { MailSettings } from './settings.ts'

/** Sends activation, verification and reset links: by SMTP, and as texts through a provider's HTTP endpoint. */
export function mail(options: MailSettings): Plugin {
  const settings = parseSettings('mail', settingsSchema, options)
  const { smtp, sms } = settings
  return definePlugin({
    id: 'mail',
    title: 'Mail and texts',
    description: 'Sends the links that verify addresses and reset passwords.',
    migrations,
    hooks: createHooks(settings),
    ...(smtp && createMailApi(smtp)),
    health: (context) =>
      Promise.all([
        ...(smtp
          ? [healthCheck('smtp', (signal) => probeMailServer(smtp, signal)), checkDeliveries(context, 'smtp')]
          : []),
        ...(sms
          ? [healthCheck('sms', (signal) => probeSmsProvider(sms, signal)), checkDeliveries(context, 'sms')]
          : []),
      ]),
  })
}
