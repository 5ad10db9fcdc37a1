import { join } from 'node:path'
import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { group, importRows, pilot, row } from '../../import/export.ts'
import { statuses } from '../../services/support.ts'
import { serveMuster } from '../../support/cli.ts'
import { Client } from '../../support/client.ts'
import { startFakeDiscord, type Fault } from '../../support/discord.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { SECRET_KEY, startServer } from '../../support/server.ts'
import { drift, exportedStates } from './support.ts'

/** By the number of the request. */
const TROUBLES: Record<number, Fault> = {
  20: { scope: 'shared', ms: 250 },
  60: { scope: 'global', ms: 300 },
  100: 'down',
  101: 'cut',
  102: 'down',
  300: { scope: 'global', ms: 150 },
  400: { scope: 'shared', ms: 120 },
}
const KILL_AT = 200

test('250 accounts converge through 429s, an outage and a kill -9, with no request sent early', async () => {
  const discord = await startFakeDiscord(undefined, { limit: 20, windowMs: 200, perSecond: 150 })
  const { guild } = discord
  const [members, gamers] = [guild.addRole('Member'), guild.addRole('Gamers')]
  // Each has something wrong: a tenth have left the corporation, and the rest lack a role or their name.
  const people = range(100, 350).map((pk) => {
    const [hasLeft, isInFleet] = [pk % 10 === 0, pk % 4 !== 1]
    const nick = `p${pk} main`
    const id = guild.addMember([members, gamers], { nick: isInFleet ? nick : 'Somebody' })
    const place = hasLeft ? { corporation: 'Away', state: 1 } : { groups: isInFleet ? [1] : [] }
    const rows = [...pilot(pk, `p${pk}`, place), row('discord.discorduser', pk, { uid: BigInt(id) })]
    return { id, rows, wanted: hasLeft ? null : [nick, ...(isInFleet ? ['Fleet'] : []), 'Gamers', 'Member'] }
  })
  const seen = () =>
    people.map(({ id }) => (guild.members.has(id) ? [guild.member(id).nick, ...guild.roleNames(id)] : null))

  const setup = await startServer()
  await importRows(setup, [...exportedStates(), ...group(1, 'Fleet'), ...people.flatMap(({ rows }) => rows)])
  await setup.app.db.prisma.disabledRenaming.deleteMany()
  await setup.stop()
  const env = {
    DATABASE_URL: setup.databaseUrl,
    MUSTER_SECRET_KEY: SECRET_KEY,
    MUSTER_CONFIG: join(import.meta.dirname, 'stand-in.config.ts'),
    STAND_IN_SETTINGS: JSON.stringify({ ...discord.settings, timeoutMs: 2000 }),
  }
  const options = { cwd: await scratchFolder(), env }
  const first = await serveMuster(options)

  let count = 0
  discord.fault = async () => {
    if (++count !== KILL_AT) return TROUBLES[count]
    // The server dies in the middle of a request, and never hears the limit that its answer announces.
    await first.stop('SIGKILL')
    return { scope: 'global', ms: 3000 }
  }
  expect(await drift(new Client(first.url, setup.admin.headers))).not.toHaveLength(0)
  await first.ended
  expect(first.child.signalCode).toBe('SIGKILL')
  expect(seen()).not.toEqual(people.map(({ wanted }) => wanted))

  const admin = new Client((await serveMuster(options)).url, setup.admin.headers)
  await expect.poll(seen, { timeout: 90_000, interval: 200 }).toEqual(people.map(({ wanted }) => wanted))
  await expect
    .poll(async () => Object.values(await statuses(admin, 'discord')))
    .toEqual(Array(225).fill('SYNCED'))
  expect(await drift(admin)).toEqual([])
  expect(discord.requests.filter((each) => /(429|503|cut)$/.test(each))).toHaveLength(8)
  expect(guild.roles.filter(({ name }) => name === 'Fleet')).toHaveLength(1)
  expect(discord.earlyRequests).toEqual([])
})
