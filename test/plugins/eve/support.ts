import type { Plugin } from '@muster-auth/sdk'
import { expect, onTestFinished } from 'vitest'
import { eve as evePlugin, type EveSettings } from '../../../plugins/eve/index.ts'
import { createCommunityBuilder, HOME } from '../../support/community.ts'
import { startFakeEve } from '../../support/eve.ts'
import { createBrowser } from '../../support/redirects.ts'
import { startServer, testClock } from '../../support/server.ts'

export const MINUTE = 60_000
export const HOUR = 60 * MINUTE

const STANDING =
  'state { name } mainCharacter { id name corporation { name } alliance { name } } characters { id }'

/** Starts a server that uses the fake EVE, with a state for `HOME`. Breaking a rule of EVE fails the test. */
export async function startWithEve(settings: Partial<EveSettings> = {}, otherPlugins: Plugin[] = []) {
  const clock = testClock()
  const eve = await startFakeEve(clock)
  const plugin = evePlugin({ ...eve.settings, timeoutMs: 60_000, ...settings })
  eve.sso.callbackPath = settings.callbackPath ?? eve.sso.callbackPath
  const login = { perAddress: { attempts: 1000 } }
  const server = await startServer({ clock, config: { plugins: [plugin, ...otherPlugins], login } })
  onTestFinished(() => expect([...eve.esi.violations, ...eve.sso.violations]).toEqual([]))

  const make = createCommunityBuilder(server)
  const context = server.app.plugins.contextOf(plugin)
  await context.organizations.save('alliance', [HOME])
  await make.state('Allied', 70, { allianceIds: [HOME.id] })

  function newBrowser() {
    const { visit, api, me, beginLink, beginRedirect, comeBack: arrive } = createBrowser(server)
    const depart = () => visit(`${server.url}/auth/eve/login`)
    const addAlt = async (id: string) => arrive(await eve.authorize(await beginLink('eve'), id))
    /** Grants the required scopes, and returns the code of the error, if any. `picked` is what is chosen at EVE. */
    async function grant(characterId: string | undefined, { picked = characterId!, ...input }: any = {}) {
      const url = await beginRedirect('beginEveGrant', { characterId, ...input }, 'redirectTo')
      return arrive(await eve.authorize(url, picked))
    }
    return { api, depart, arrive, addAlt, grant, me: (more = '') => me(`${STANDING} ${more}`) }
  }

  return {
    server,
    eve,
    clock,
    make,
    plugin,
    context,
    newBrowser,

    /** Logs in from a new browser. */
    logIn: async (id: string | null) => {
      const browser = newBrowser()
      const code = await browser.arrive(await eve.authorize(await browser.depart(), id))
      return { browser, code, me: await browser.me() }
    },

    /** Runs the job to its end, and returns the requests that it made. */
    refresh: async () => {
      const before = eve.esi.requests.length
      await plugin.jobs![0]!.run({}, context)
      return eve.esi.requests.slice(before)
    },

    health: async () => {
      const checks = (await server.admin.query('{ health { pluginId isHealthy message } }')).health
      const [data, refresh, sso, tokens, requests] = checks
        .filter(({ pluginId }) => pluginId === 'eve')
        .map(({ isHealthy, message }) => `${isHealthy ? 'ok' : 'bad'}: ${message}`)
      return { data, refresh, sso, tokens, requests }
    },
  }
}
