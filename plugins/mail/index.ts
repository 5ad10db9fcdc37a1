import { definePlugin, healthCheck, parseSettings, type Plugin } from '@muster-auth/sdk'
import { createHooks } from './hooks.ts'
import { settingsSchema, type MailSettings } from './settings.ts'
import { probeSmsProvider } from './sms.ts'
import { probeMailServer } from './smtp.ts'

export type { MailSettings } from './settings.ts'

/** Sends activation, verification and reset links: by SMTP, and as texts through a provider's HTTP endpoint. */
export function mail(options: MailSettings): Plugin {
  const settings = parseSettings('mail', settingsSchema, options)
  const { smtp, sms } = settings
  return definePlugin({
    id: 'mail',
    title: 'Mail and texts',
    description: 'Sends the links that verify addresses and reset passwords.',
    hooks: createHooks(settings),
    health: () =>
      Promise.all([
        ...(smtp ? [healthCheck('smtp', () => probeMailServer(smtp))] : []),
        ...(sms ? [healthCheck('sms', (signal) => probeSmsProvider(sms, signal))] : []),
      ]),
  })
}
