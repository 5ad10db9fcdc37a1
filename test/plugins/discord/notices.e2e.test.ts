import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { notify } from '../../../server/notifications/notify.ts'
import { OPERATOR } from '../../../server/platform/access/actor.ts'
import { waitUntilIdle } from '../../../server/testing/wait-until-idle.ts'
import { ACCESS, startWithDiscord } from './support.ts'

const MINUTE = 60_000
const OPEN = 'POST /users/@me/channels'

type Server = Awaited<ReturnType<typeof startWithDiscord>>
type Member = { id: string; discordId: string }

/** Makes linked members directly, as an import would. */
async function createMembers({ app, community, guild }: Server, count: number): Promise<Member[]> {
  const members: Member[] = []
  for (const number of range(count)) {
    const { id, username } = await community.user(`pilot${number}`, [], { permissions: [ACCESS] })
    members.push({ id, discordId: guild.addMember([], { username }) })
  }
  await waitUntilIdle(app, 30_000)
  await app.db.prisma.serviceAccount.createMany({
    data: members.map(({ id, discordId }) => ({
      serviceId: 'discord',
      userId: Number(id),
      username: id,
      externalId: discordId,
    })),
  })
  return members
}

/** Notifies each list of members in a change of its own, and waits until nothing more can be sent now. */
async function tell({ app }: Server, ...audiences: Member[][]) {
  for (const members of audiences) {
    const notices = members.map(({ id }) => ({
      userId: Number(id),
      kind: 'news',
      title: 'News',
      message: '',
    }))
    await app.change(OPERATOR, (change) => notify(change, notices))
  }
  await waitUntilIdle(app, 30_000)
}

async function wait({ app, clock }: Server, ms: number) {
  clock.advance(ms)
  await waitUntilIdle(app, 30_000)
}

const listAttempts = async ({ app }: Server) =>
  (await app.db.prisma.serviceNotice.findMany()).map(({ attempts }) => attempts)

test('notices are paced across a restart, delay no removal, and are not sent in bulk', async () => {
  const first = await startWithDiscord()
  const { discord, guild } = first
  const members = await createMembers(first, 21)

  await tell(first, members)
  expect(discord.requests).toEqual([])
  expect(await first.app.db.prisma.notification.count({ where: { kind: 'news' } })).toBe(21)

  const [leaver, ...others] = members.slice(0, 13)
  await tell(first, ...others.map((member) => [member]))
  expect(discord.messages).toHaveLength(5)
  await first.app.db.prisma.servicePause.deleteMany()
  await first.stop()

  const second = await startWithDiscord({ after: first })
  await second.revoke(leaver!)
  await wait(second, 0)
  expect(guild.members.has(leaver!.discordId)).toBe(false)
  expect(discord.messages).toHaveLength(5)
  expect(await listAttempts(second)).toEqual(Array(7).fill(0))
  expect(await second.getHealthFailures()).toEqual({})

  await wait(second, 20_000)
  expect(discord.messages).toHaveLength(6)
  for (const _ of range(2)) await wait(second, MINUTE)
  expect(discord.messages.map(({ to }) => to)).toEqual(others.map(({ discordId }) => discordId))
  expect(discord.requests.filter((each) => / 4\d\d$/.test(each))).toEqual([])
})

test('a warning from Discord pauses notices and loses none, and health shows pauses and losses', async () => {
  const server = await startWithDiscord()
  const { discord, clock, getHealthFailures } = server
  const [ada, bo, cy] = (await createMembers(server, 3)) as [Member, Member, Member]
  const pausedFor = (minutes: number, reason: string) => ({
    notices: expect.stringMatching(
      `paused until ${new Date(clock.now().getTime() + minutes * MINUTE).toISOString()}.*${reason}`,
    ),
  })

  discord.antiSpam.refusesOpenings = true
  await tell(server, [ada, bo])
  expect(discord.writes()).toEqual([`${OPEN} 400`])
  expect(await getHealthFailures()).toEqual(pausedFor(10, 'too fast'))
  await wait(server, 10 * MINUTE)
  expect(await getHealthFailures()).toEqual(pausedFor(20, 'too fast'))
  expect(await listAttempts(server)).toEqual([0, 0])
  discord.antiSpam.refusesOpenings = false
  await wait(server, 20 * MINUTE)
  expect(discord.messages).toHaveLength(1)
  await wait(server, 5 * MINUTE)
  expect(discord.messages).toHaveLength(2)

  // A channel is kept, and is opened again only if Discord has forgotten it.
  discord.writes()
  await tell(server, [ada])
  discord.channels.clear()
  await tell(server, [ada], [ada])
  const send = 'POST /channels/:id/messages'
  expect(discord.writes()).toEqual([
    `${send} 200`,
    `${send} 404`,
    `${OPEN} 200`,
    `${send} 200`,
    `${send} 200`,
  ])

  await wait(server, 5 * MINUTE)
  discord.closedInboxes.add(bo.discordId)
  await tell(server, [bo], [ada])
  expect(discord.messages.at(-1)?.to).toBe(ada.discordId)
  expect(await listAttempts(server)).toEqual([])
  expect(await getHealthFailures()).toEqual({})

  discord.fault = (route) => (route === send ? 'down' : undefined)
  await tell(server, [ada])
  expect(await getHealthFailures()).toEqual({ notices: expect.stringMatching(/last day: 1. .*HTTP 503/) })
  discord.fault = (route) => (route === send ? { scope: 'shared', ms: 60 * MINUTE } : undefined)
  await wait(server, 2 * MINUTE)
  expect(await listAttempts(server)).toEqual([1])
  discord.fault = () => undefined
  await wait(server, 60 * MINUTE)
  expect(await listAttempts(server)).toEqual([])

  await wait(server, MINUTE)
  discord.antiSpam.isQuarantined = true
  await tell(server, [cy])
  expect(await getHealthFailures()).toEqual(pausedFor(360, 'must appeal'))
  expect(await listAttempts(server)).toEqual([0])
  await wait(server, 8 * 24 * 60 * MINUTE)
  expect(await listAttempts(server)).toEqual([])
})
