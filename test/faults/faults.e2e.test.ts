// docs/faults.md describes the method. `npm run test:faults` runs the long form.
import { setTimeout as sleep } from 'node:timers/promises'
import { chunk, range, sumBy } from 'es-toolkit'
import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { Client } from '../support/client.ts'
import { findFreePorts } from '../support/ports.ts'
import { execute } from '../support/postgres.ts'
import { scratchFolder } from '../support/scratch.ts'
import { openTestApp, SECRET_KEY } from '../support/server.ts'
import { TRANSPORTS } from '../support/subscriptions.ts'
import { createChangeStream } from './changes.ts'
import { seedCommunity } from './community.ts'
import { findWrongAccounts, findWrongEvents, findWrongMemberships } from './invariants.ts'
import { startOwnPostgres, startSupervisedServer } from './processes.ts'
import { createSeededRandom } from './random.ts'
import { startResumingSubscriber } from './subscriber.ts'
import { startWiki } from './wiki.ts'

const FAULTS = Number(process.env.FAULTS || 4)
const SEED = process.env.FAULT_SEED || '1'

/** An activation whose server has died waits out its lease of over a minute, which the test cuts short. */
const END_LEASES = `UPDATE service_accounts SET leased_until = now(), next_attempt_at = now() WHERE leased_until > now()`

const WORK_LEFT = `
  SELECT reader AS work FROM event_cursors WHERE reader <> 'pruned' AND position < (SELECT max(id) FROM events)
  UNION ALL SELECT 'backlog: ' || cause FROM smart_group_backlog
  UNION ALL SELECT username FROM service_accounts WHERE is_stale OR is_syncing OR next_attempt_at IS NOT NULL`

async function setUp() {
  const createRandom = (streamName: string) => createSeededRandom(SEED, streamName)
  const [databasePort, ...ports] = await findFreePorts(3)
  const postgres = await startOwnPostgres(databasePort!)
  const wiki = await startWiki(createRandom('wiki'))
  const cwd = await scratchFolder()
  const env = {
    DATABASE_URL: postgres.url,
    MUSTER_SECRET_KEY: SECRET_KEY,
    MUSTER_CONFIG: `${import.meta.dirname}/muster.config.ts`,
    WIKI_URL: wiki.url,
  }
  const servers = ports.map((port) => startSupervisedServer(port, { cwd, env }))
  await Promise.all(servers.map(({ ready }) => ready()))
  const urls = servers.map(({ url }) => url)

  const { app, stop } = await openTestApp({ databaseUrl: postgres.url })
  const community = await seedCommunity(app, urls[0]!)
  await stop()
  return {
    postgres,
    wiki,
    servers,
    random: createRandom('faults'),
    admin: new Client(urls[1]!, community.adminHeaders),
    changes: createChangeStream(urls, community, createRandom),
    subscribers: Object.keys(TRANSPORTS).flatMap((transport) =>
      [urls, urls.toReversed()].map((order) =>
        startResumingSubscriber(transport, order, community.adminHeaders),
      ),
    ),
  }
}

test(
  `nothing is lost in ${FAULTS} faults, with seed ${SEED}`,
  { timeout: (2 + FAULTS) * MINUTE },
  async () => {
    const { postgres, wiki, servers, random, admin, changes, subscribers } = await setUp()
    const { url } = postgres
    const outage = () => sleep(random.below(1000))
    const kinds = [
      ...servers.map((server) => () => server.kill()),
      () => postgres.restart('SIGINT', outage),
      () => postgres.restart('SIGQUIT', outage),
    ]
    const plan = range(Math.ceil(FAULTS / kinds.length)).flatMap(() => random.shuffle(kinds))

    async function moreChanges() {
      const goal = changes.counts.acknowledged + 5 + random.below(20)
      await expect.poll(() => changes.counts.acknowledged, { timeout: MINUTE }).toBeGreaterThanOrEqual(goal)
    }

    // Checked after every few faults, because later changes could put right what an earlier fault has spoilt.
    for (const [round, faults] of chunk(plan.slice(0, FAULTS), kinds.length).entries()) {
      if (process.env.FAULTS) console.log(`${new Date().toISOString()} Round ${round + 1}`)
      await changes.during(async () => {
        for (const strike of faults) await moreChanges().then(strike)
      })
      await Promise.all(servers.map(({ ready }) => ready()))
      expect(servers.flatMap(({ crashes }) => crashes)).toEqual([])
      await expect.poll(wiki.isBusy).toBe(false)
      await expect
        .poll(() => execute(url, END_LEASES, WORK_LEFT), { interval: 200, timeout: MINUTE })
        .toEqual([])

      expect(await changes.lost()).toEqual([])
      expect(await findWrongMemberships(admin)).toEqual([])
      await expect.poll(() => findWrongAccounts(url, wiki.groupsByUsername), { interval: 200 }).toEqual([])
      for (const each of subscribers)
        await expect.poll(() => findWrongEvents(url, each), { interval: 200 }).toEqual([])
    }

    const { seen } = subscribers[0]!
    const report = {
      ...changes.counts,
      serviceCalls: wiki.requests.length,
      events: seen.length,
      resumptions: sumBy(subscribers, ({ resumptions }) => resumptions),
    }
    if (process.env.FAULTS) console.log(report)
    expect(Math.min(report.serviceCalls, report.events, report.resumptions)).toBeGreaterThan(0)
    // A stream may break, but it never tells its client anything untrue or internal.
    for (const error of subscribers.flatMap(({ errors }) => [...errors])) {
      expect(error).toMatch(/^(cut|closed \w+|internal_error)$/)
    }

    // Each check can fail.
    const [first, second, ...rest] = seen
    for (const spoilt of [
      [second, ...rest],
      [first, ...seen],
      [second, first, ...rest],
    ]) {
      expect(await findWrongEvents(url, { seen: spoilt })).toHaveLength(1)
    }
    expect(
      await findWrongAccounts(url, new Map([...wiki.groupsByUsername, ['pilot0', ['Spies']]])),
    ).toHaveLength(1)
    await execute(
      url,
      `DELETE FROM memberships WHERE group_id = (SELECT id FROM groups WHERE name = 'Fleet')`,
    )
    expect(await findWrongMemberships(admin)).not.toEqual([])
    await execute(url, `DELETE FROM memberships WHERE group_id = (SELECT id FROM groups WHERE name = 'Club')`)
    expect(await changes.lost()).not.toEqual([])
  },
)
