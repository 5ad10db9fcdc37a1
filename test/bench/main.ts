// `npm run bench`, or `npm run bench -- PART…` for some parts. docs/performance.md describes the method.
import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { availableParallelism, loadavg, tmpdir } from 'node:os'
import { join } from 'node:path'
import { median } from 'es-toolkit'
import { useEmbeddedDatabase } from '../../server/platform/database/embedded/index.ts'
import { measureCharacterData } from './character-data.ts'
import { measureEveRequests } from './eve-requests.ts'
import {
  addRules,
  checkMembers,
  createCommunity,
  repeat,
  startServer,
  type BenchEnvironment,
  type Server,
} from './harness.ts'
import { measureStartup, measureTotalMemory } from './idle.ts'
import { measureImport } from './import.ts'
import { createCredentials, measureQueryRate, subscribe } from './load.ts'
import * as measure from './measures.ts'
import { measureSearches } from './search.ts'
import { measureLargeEdits } from './writes.ts'

const ms = (value: number) => `${Math.round(value).toLocaleString('en')} ms`
const perSecond = (value: number) => `${Math.round(value).toLocaleString('en')}/s`
const times = (value: number, base: number) => `${(value / base).toFixed(1)} ×`

/** The members of `Bench` that Alliance Auth finds. */
const MEMBERS = { 10_000: 3504, 100_000: 35_040 }

function report(work: string, figure: string, comparison: string, isMet?: boolean) {
  const verdict = isMet === undefined ? '' : isMet ? 'met' : 'MISSED'
  console.log(`${work.padEnd(44)}${figure.padStart(12)}   ${comparison.padEnd(52)}${verdict}`.trimEnd())
}

async function setUp(environment: BenchEnvironment, users: number) {
  await using stack = new AsyncDisposableStack()
  const community = stack.use(await createCommunity(environment, users))
  const floor = await measure.floor(community)
  report(`SQL floor, ${users.toLocaleString('en')} users`, ms(floor), '')
  const server = stack.use(await startServer(community))
  const [id] = await addRules(community, server, [0])
  if (users in MEMBERS) assert.equal(await checkMembers(community, id!), MEMBERS[users])
  const compareWithFloor = (value: number) => `${times(value, floor)} the floor`
  return Object.assign(stack.move(), { community, server, id: id!, floor, compareWithFloor })
}

let sweepOfOne: number | undefined

const PARTS = {
  async run(environment: BenchEnvironment) {
    await using bench = await setUp(environment, 10_000)
    const { community, server, id, compareWithFloor } = bench
    const run = median(await measure.firstRuns(community, server, id))
    report('First run, adding 3,504', ms(run), `${compareWithFloor(run)}; target 600 ms`, run <= 600)
    const audit = median(await measure.audits(community, server, id))
    report(
      'Audit of 3,504 members × 4 filters',
      ms(audit),
      `${compareWithFloor(audit)}; target 300 ms`,
      audit <= 300,
    )
  },

  async sweep(environment: BenchEnvironment) {
    await using bench = await setUp(environment, 100_000)
    const { community, server, floor, compareWithFloor } = bench
    const one = (sweepOfOne = median(await measure.sweeps(community, server, 5)))
    report('Sweep with no change', ms(one), `${compareWithFloor(one)}; target 4 ×`, one <= 4 * floor)
    const requests = await measure.requestsDuringSweeps(community, server)
    report(
      'API during sweeps, p99',
      ms(measure.percentile(requests, 0.99)),
      `median ${ms(median(requests))} of ${requests.length}`,
    )
    const updates = await measure.liveUpdates(community, server)
    const live = measure.percentile(updates, 0.95)
    report(
      'Character moves → subscriber, p95',
      ms(live),
      `median ${ms(median(updates))}; target 25 ms`,
      live <= 25,
    )
    const twenty = median(await measure.sweepsOfTwenty(community, server))
    report(
      'Sweep of 20 groups',
      ms(twenty),
      `${compareWithFloor(twenty)}, ${times(twenty, one)} one; target 4 ×`,
      twenty <= 4 * one,
    )
  },

  async characters(environment: BenchEnvironment) {
    const { sweep, peak, save, sizes } = await measureCharacterData(environment, 10_000)
    report('Saving skills and assets of 30,000', ms(save), '')
    report('Sweep of 40 skills and assets', ms(sweep), 'target 2,000 ms', sweep < 2000)
    report("The server's peak memory", `${Math.round(peak)} MB`, 'target 400 MB', peak < 400)
    report("The database's size", `${sizes.total} MB`, `${sizes.plugin} MB of it character data`)
    const { esi, sso } = await measureEveRequests(environment, 100, 10_000)
    for (const [name, { day, busiestHour }] of Object.entries({ ESI: esi, "EVE's login": sso })) {
      const note = `busiest hour ${busiestHour.toLocaleString('en')}; scaled from 300 characters`
      report(`Requests to ${name} in a day`, day.toLocaleString('en'), note)
    }
  },

  async import(environment: BenchEnvironment) {
    const megabytes = Number(process.env.IMPORT_MEGABYTES ?? 2000)
    const { time, peak, size, characters } = await measureImport(environment, megabytes)
    report(`Import of ${Math.round(size)} MB`, ms(time), `${characters.toLocaleString('en')} characters`)
    report("The command's peak memory", `${Math.round(peak)} MB`, 'target 600 MB', peak < 600)
  },

  async audits(environment: BenchEnvironment) {
    await using bench = await setUp(environment, 100_000)
    const { community, server, id, compareWithFloor } = bench
    const audit = median(await measure.auditsByOutcome(community, server, id))
    report(
      'Audit by outcome, with the total count',
      ms(audit),
      `${compareWithFloor(audit)}; target 1,000 ms`,
      audit <= 1000,
    )
    const previews = await measure.previews(community, server, id)
    const first = median(previews.map((each) => each.first))
    report('Preview, adding 35,040', ms(first), `${compareWithFloor(first)}; target 1,000 ms`, first <= 1000)
    report('Its next page', ms(median(previews.map((each) => each.next))), '')
  },

  async writes(environment: BenchEnvironment) {
    await using community = await createCommunity(environment, 100_000)
    await using server = await startServer(community)
    console.log('The longest wait of another write during each edit:')
    for await (const { name, total, longestWait } of measureLargeEdits(community, server)) {
      report(name, ms(longestWait), `the edit took ${ms(total)}; target 500 ms`, longestWait <= 500)
    }
  },

  async million(environment: BenchEnvironment) {
    await using bench = await setUp(environment, 1_000_000)
    const { community, server, compareWithFloor } = bench
    // A new process is needed, so that its peak memory comes from sweeping and not from filling the group.
    await server[Symbol.asyncDispose]()
    await using fresh = await startServer(community)
    const time = median(await measure.sweeps(community, fresh, 3))
    const growth = sweepOfOne ? `, ${times(time, sweepOfOne)} 100,000; target 12 ×` : ''
    report(
      'Sweep with no change',
      ms(time),
      compareWithFloor(time) + growth,
      sweepOfOne ? time <= 12 * sweepOfOne : undefined,
    )
    const peak = await fresh.runCommand('peakMegabytes')
    report("The server's peak memory", `${Math.round(peak)} MB`, 'target 500 MB', peak < 500)
  },

  async services(environment: BenchEnvironment) {
    await using community = await createCommunity(environment, 10_000)
    await using server = await startServer(community, 'services')
    const time = await measure.serviceSync(community, server)
    report('Sync of 10,000 accounts', ms(time), 'target 10,000 ms', time < 10_000)
  },

  async queries(environment: BenchEnvironment) {
    await using community = await createCommunity(environment, 10_000)
    const secrets = await createCredentials(community, 2000)
    await using server = await startServer(community)
    await using bare = await startServer(community, '', 'bare-yoga.ts')
    const tokens = secrets.map((secret) => `authorization: Bearer ${secret}`)
    const cookies = secrets.map((secret) => `cookie: muster_session=${secret}`)
    // The three take turns, so that all see the same load on the machine. The first turn is a warm-up.
    const [, ...turns] = await repeat(6, async () => ({
      bare: await measureQueryRate(bare.admin.url, tokens, () => 'user0', 3),
      token: await measureQueryRate(server.admin.url, tokens, (user) => `user${user}`, 3),
      cookie: await measureQueryRate(server.admin.url, cookies, (user) => `user${user}`, 3),
    }))
    const base = median(turns.map((turn) => turn.bare))
    report('Bare Yoga, with one indexed read', perSecond(base), '')
    for (const way of ['token', 'cookie']) {
      const rate = median(turns.map((turn) => turn[way]))
      const comparison = `${(rate / base).toFixed(2)} of bare Yoga; target 0.5`
      report(`me, by ${way}`, perSecond(rate), comparison, rate >= base / 2)
    }
  },

  async subscribers(environment: BenchEnvironment) {
    await using community = await createCommunity(environment, 10_000)
    const secrets = await createCredentials(community, 2000)
    async function delays(program: string, move: (server: Server, joined: boolean) => Promise<unknown>) {
      await using server = await startServer(community, '', program)
      using subscribers = await subscribe(server.admin.url, secrets)
      const events = await subscribers.times(30, (joined) => move(server, joined))
      const all = events.flat()
      return {
        p99: measure.percentile(all, 0.99),
        rest: `median ${ms(median(all))}, worst ${ms(Math.max(...all))}`,
      }
    }
    const bare = await delays('bare-yoga.ts', ({ admin }, joined) =>
      admin.query(`mutation { move(joined: ${joined}) }`),
    )
    report('Bare Yoga, 2,000 subscribers, p99', ms(bare.p99), bare.rest)
    const own = await delays('server.ts', ({ admin }, joined) =>
      admin.mutate(joined ? 'addGroupMember' : 'removeGroupMember', { groupId: '1', userId: '5000' }),
    )
    report('2,000 subscribers, p99', ms(own.p99), `${own.rest}; target 250 ms`, own.p99 < 250)
  },

  async search(environment: BenchEnvironment) {
    for (const { name, small, large } of await measureSearches(environment)) {
      const comparison = `${times(large, small)} the ${ms(small)} at 10,000; targets 50 ms, 3 ×`
      report(name, ms(large), comparison, large <= 50 && large <= 3 * small)
    }
  },

  async idle({ dataDir }: BenchEnvironment) {
    const first = await measureStartup(dataDir)
    report('Ready, with a database to make', ms(first.milliseconds), '')
    const time = median((await repeat(5, () => measureStartup(dataDir))).map((each) => each.milliseconds))
    report('Ready', ms(time), 'target 3,000 ms', time < 3000)
    report(
      'Memory after a minute at rest',
      `${Math.round((await measureStartup(dataDir, 60_000)).megabytes)} MB`,
      '',
    )
    const { megabytes, files, processes } = await measureTotalMemory(dataDir, 10_000, 60_000)
    const parts = `${processes} processes, ${Math.round(files)} MB of files; target 261 MB`
    report('PSS with PostgreSQL and 10,000 users', `${Math.round(megabytes)} MB`, parts, megabytes <= 261)
  },

  async ldap() {
    const [code] = await once(fork(new URL('ldap.ts', import.meta.url)), 'exit')
    assert.equal(code, 0)
  },
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)
assert(
  wanted.every((part) => part in PARTS),
  `The parts are: ${Object.keys(PARTS).join(', ')}`,
)
console.log(`Node ${process.version}, ${availableParallelism()} cores, load ${loadavg()[0]!.toFixed(1)}`)

await using cleanup = new AsyncDisposableStack()
const dataDir = cleanup.adopt(await mkdtemp(join(tmpdir(), 'muster-bench-')), (dir) =>
  rm(dir, { recursive: true }),
)
const postgres = cleanup.adopt(await useEmbeddedDatabase(dataDir), (used) => used.release())
for (const part of wanted) await PARTS[part]({ postgresUrl: postgres.url, dataDir })
