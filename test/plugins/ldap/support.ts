import { onTestFinished } from 'vitest'
import { ldap } from '../../../plugins/ldap/index.ts'
import { testClock } from '../../support/server.ts'
import { PASSWORD, startSlapd, type Slapd } from '../../support/slapd.ts'

/** A directory that lasts for the current test. */
export async function scratchSlapd(program: string) {
  const slapd = await startSlapd(program)
  onTestFinished(() => slapd.dispose())
  return slapd
}

/** Calls the plugin's backend as the server would, for what needs no database. */
export function createLdapBackend(slapd: Slapd, settings: object = {}) {
  const plugin = ldap({ ...slapd.settings, ...settings })
  const backend: any = plugin.backends![0]
  const logs: string[] = []
  const clock = testClock()
  const note = (message: string) => logs.push(message)
  const log = { info: note, warn: note, error: note }
  const context: any = { log, now: clock.now, signal: new AbortController().signal, request: null }
  onTestFinished(() => plugin.stop!(context))
  return {
    logs,
    clock,
    logIn: (identifier: string, password = PASSWORD, request: object | null = null) =>
      backend.authenticate({ identifier, password }, { ...context, request }),
    findUser: (name: string) => backend.findUser(name, context),
    getUser: (identity: object) => backend.getUser(identity, context),
    health: () => plugin.health!(context),
  }
}
