import type { Plugin } from '@muster-auth/sdk'
import { camelCase } from 'es-toolkit'
import { pluginNames } from './entry-points.ts'

/** What the factories need in order to declare all that they can. Nothing here is ever contacted. */
const SETTINGS = {
  command: { program: '/nonexistent' },
  discord: { clientId: '1', clientSecret: 'unused', botToken: 'unused', guildId: '1' },
  eve: { clientId: 'unused', contactEmail: 'admin@example.org' },
  fogbugz: { server: 'https://bugs.invalid', enableProfile: true, enableProfileToken: true },
  'http-auth': { url: 'https://login.invalid' },
  imap: { host: 'mail.invalid' },
  ldap: { serverUri: 'ldaps://directory.invalid', userDnTemplate: 'uid=%(user)s,dc=example' },
  mail: { smtp: { host: 'mail.invalid', from: 'muster@example.org' } },
  static: {
    username: 'rescue',
    passwordHash: `$argon2id$v=19$m=19456,t=2,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`,
  },
}

async function importFactory(name: string): Promise<(settings?: unknown) => Plugin> {
  const module = await import(`../../plugins/${name}/index.ts`)
  // `static` is a reserved word, so that factory cannot have its plugin's name.
  return module[name === 'static' ? 'staticLogin' : camelCase(name)]
}

/** The factory of each bundled plugin, by the name of its folder. */
export const factories = new Map(
  await Promise.all(pluginNames.map(async (name) => [name, await importFactory(name)] as const)),
)

export const bundledPlugins = () => [...factories].map(([name, factory]) => factory(SETTINGS[name]))
