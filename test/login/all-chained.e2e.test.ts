import { chmod, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { command } from '../../plugins/command/index.ts'
import { eve } from '../../plugins/eve/index.ts'
import { fogbugz } from '../../plugins/fogbugz/index.ts'
import { httpAuth } from '../../plugins/http-auth/index.ts'
import { imap } from '../../plugins/imap/index.ts'
import { ldap } from '../../plugins/ldap/index.ts'
import { staticLogin } from '../../plugins/static/index.ts'
import { hashPassword } from '../../server/accounts/password-hash.ts'
import { startFakeFogbugz } from '../plugins/fogbugz/fake-fogbugz.ts'
import { startProtectedSite } from '../plugins/http-auth/site.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startDovecot } from '../support/dovecot.ts'
import { startFakeEve } from '../support/eve.ts'
import { describeWithProgram } from '../support/needs.ts'
import { createBrowser } from '../support/redirects.ts'
import { scratchFolder } from '../support/scratch.ts'
import { startServer, testClock } from '../support/server.ts'
import { startSlapd } from '../support/slapd.ts'
import { logIn } from './directory.ts'

/** Each backend knows one person. In the order of the chain, so that the last has to get past all the others. */
const PEOPLE = {
  eve: 'Evan',
  ldap: 'lena',
  imap: 'imogen',
  'http-auth': 'hattie',
  command: 'conrad',
  fogbugz: 'fiona',
  password: 'pavel',
  static: 'rescue',
}
const PASSWORD = 'a phrase that they all use'
const SESSIONS = 'sessions { backendId isCurrent }'

async function startChain(slapdProgram: string, dovecotProgram: string) {
  const clock = testClock()
  const universe = await startFakeEve(clock)
  const character = universe.put('90000001', { name: PEOPLE.eve })
  const slapd = await startSlapd(slapdProgram)
  onTestFinished(() => slapd.dispose())
  await slapd.addPerson(PEOPLE.ldap, { userPassword: PASSWORD })
  const dovecot = await startDovecot(dovecotProgram, { [PEOPLE.imap]: PASSWORD })
  const site = await startProtectedSite([`${PEOPLE['http-auth']}:${PASSWORD}`], { tls: true })
  const bugs = await startFakeFogbugz([
    { id: 2, name: PEOPLE.fogbugz, email: 'fiona@example.org', password: PASSWORD },
  ])
  const program = join(await scratchFolder(), 'check')
  await writeFile(program, `#!/bin/sh\n[ "$1:$(cat)" = '${PEOPLE.command}:${PASSWORD}' ]\n`, { mode: 0o700 })

  const plugins = [
    eve(universe.settings),
    ldap(slapd.settings),
    imap(dovecot.tls),
    httpAuth({ url: site.url, ca: site.ca }),
    command({ program }),
    fogbugz({ ...bugs.settings, autoCreateUsers: true }),
    staticLogin({ username: PEOPLE.static, passwordHash: await hashPassword(PASSWORD) }),
  ]
  const server = await startServer({ clock, config: { plugins, backends: Object.keys(PEOPLE) } })
  await createCommunityBuilder(server).user(PEOPLE.password, [], { password: PASSWORD })

  async function byRedirect() {
    const { visit, me } = createBrowser(server)
    const end = await visit(await universe.authorize(await visit(`${server.url}/auth/eve/login`), character))
    return { code: new URL(end).searchParams.get('error'), user: await me(`username ${SESSIONS}`) }
  }

  /** Logs everybody in, without naming a backend. By the backend that let them in: their name, or else the code. */
  async function logInAll() {
    const outcomes = Object.entries(PEOPLE).map(async ([backend, name]) => {
      const { code, user } = await (backend === 'eve'
        ? byRedirect()
        : logIn(server, name, { password: PASSWORD }, SESSIONS))
      return code
        ? [backend, code]
        : [user.sessions.find(({ isCurrent }) => isCurrent).backendId, user.username]
    })
    return Object.fromEntries(await Promise.all(outcomes))
  }

  const systems = {
    eve: {
      stop: () => (universe.sso.fault = ({ path }) => path === '/v2/oauth/token' && 'drop'),
      start: () => (universe.sso.fault = () => false),
    },
    ldap: slapd,
    imap: dovecot,
    'http-auth': site,
    command: { stop: () => chmod(program, 0o600), start: () => chmod(program, 0o700) },
    fogbugz: bugs,
  }
  return { server, logInAll, systems: Object.entries(systems) }
}

describeWithProgram('slapd', 'with OpenLDAP', (slapd) => {
  describeWithProgram('dovecot', 'and Dovecot', (dovecot) => {
    test('one server logs in a user through each backend, and goes on with any or all of them down', async () => {
      const { server, logInAll, systems } = await startChain(slapd, dovecot)
      expect(await logInAll()).toEqual(PEOPLE)
      expect((await logIn(server, 'stranger')).code).toBe('invalid_credentials')

      for (const [backend, system] of systems) {
        await system.stop()
        expect(await logInAll()).toEqual({ ...PEOPLE, [backend]: 'backend_unavailable' })
        await system.start()
      }
      expect(await logInAll()).toEqual(PEOPLE)

      for (const [, system] of systems) await system.stop()
      const down = Object.fromEntries(systems.map(([backend]) => [backend, 'backend_unavailable']))
      expect(await logInAll()).toEqual({ ...PEOPLE, ...down })
      expect(JSON.stringify(server.logs)).not.toContain(PASSWORD)
    })
  })
})
