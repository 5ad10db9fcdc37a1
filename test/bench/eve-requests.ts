// Runs the real scheduler against the stand-in for EVE through a simulated day, and counts its requests.
import assert from 'node:assert/strict'
import { eveConsumerApi } from '@muster-auth/sdk'
import { range, sum } from 'es-toolkit'
import { characterData } from '../../plugins/character-data/index.ts'
import { eve as evePlugin } from '../../plugins/eve/index.ts'
import { insertTokens } from '../../plugins/eve/tokens/store.ts'
import { openMuster } from '../../server/muster.ts'
import { MINUTE } from '../../server/platform/time.ts'
import { createClock } from '../../server/testing/clock.ts'
import { startFakeEve } from '../support/eve.ts'
import { TYPES } from '../support/eve/static-data.ts'
import { waitForJobs } from '../support/wait-for-jobs.ts'
import { createCommunity, repeat, type BenchEnvironment } from './harness.ts'
import { characterId } from './population.ts'

const STEPS_PER_HOUR = 4

/** Returns the requests of a day and of its busiest hour, scaled from `sampleUsers` to `users`. */
export async function measureEveRequests(environment: BenchEnvironment, sampleUsers: number, users: number) {
  await using stack = new AsyncDisposableStack()
  const { dataDir, databaseUrl } = stack.use(await createCommunity(environment, sampleUsers))
  const clock = createClock(new Date('2027-01-01T00:00:00Z'))
  const eve = await startFakeEve(clock, (close) => stack.defer(close))
  const plugin = evePlugin({ ...eve.settings, timeoutMs: 60_000 })
  // These are the sections that the filters of the sweep need.
  const plugins = [plugin, characterData({ alwaysKeep: ['skills', 'assets'] })]
  const muster = await openMuster({
    config: { plugins, port: 0, logLevel: 'warn', backups: { enabled: false } },
    dataDir,
    databaseUrl,
    isWorker: true,
    now: clock.now,
  })
  const { app } = stack.use(muster)
  await muster.serve()

  const context = app.plugins.contextOf(plugin)
  const scopes = (await context.use(eveConsumerApi)!.listScopeRequests('en')).map(({ scope }) => scope)
  // An answer of up to 1,000 assets takes one request, whatever it holds.
  const pilot = { skills: { [TYPES.gunnery]: 5 }, assets: [{ type_id: TYPES.rifter }] }
  const tokens = range(3 * sampleUsers).map((n) => {
    const user = Math.floor(n / 3)
    const id = eve.put(characterId(user, n % 3), pilot)
    const refreshToken = eve.sso.issue(id, scopes)
    return { characterId: id, userId: String(user + 1), ownerHash: `owner of ${id}`, scopes, refreshToken }
  })
  const checkTokens = plugin.jobs!.find(({ id }) => id === 'check-tokens')
  await insertTokens({ ...context, jobs: { checkTokens } } as any, tokens)

  async function passHour() {
    const before = { esi: eve.esi.requests.length, sso: eve.sso.requests.length }
    await repeat(STEPS_PER_HOUR, () => {
      clock.advance((60 / STEPS_PER_HOUR) * MINUTE)
      return waitForJobs(app)
    })
    return { esi: eve.esi.requests.length - before.esi, sso: eve.sso.requests.length - before.sso }
  }
  // The first fetch takes everybody at once. After six hours, each character has come to its own time.
  await waitForJobs(app)
  await repeat(7, passHour)
  const hours = await repeat(24, passHour)
  assert.deepEqual([...eve.esi.violations, ...eve.sso.violations], [])

  const scale = (counts: number[]) => ({
    day: (sum(counts) * users) / sampleUsers,
    busiestHour: (Math.max(...counts) * users) / sampleUsers,
  })
  return { esi: scale(hours.map(({ esi }) => esi)), sso: scale(hours.map(({ sso }) => sso)) }
}
