import { memoize } from 'es-toolkit'
import { createSchema } from '../../../server/muster.ts'
import { OPERATOR } from '../../../server/platform/access/actor.ts'
import { createToken } from '../../../server/sessions/tokens.ts'
import { startWithOutbox } from '../../self-service/support.ts'
import { Client } from '../../support/client.ts'
import { openTestApp, testClock } from '../../support/server.ts'
import { startWebServer } from '../../support/web-server.ts'
import { findNodeIds } from './node-ids.ts'
import { startPlugins } from './plugins.ts'
import { createQueryRunnerFactory } from './query-runner.ts'
import { seed } from './seed.ts'
import { takeSnapshot } from './snapshot.ts'

/** The seeded community, served by a process that does no background work, so that only requests change it. */
export async function openCommunity(scopeLists: readonly string[]) {
  const clock = testClock()
  const { plugins, calls } = await startPlugins(clock)
  const hooks = await startWebServer((_request, response) => response.end())
  const config = {
    accounts: { registration: { open: true } },
    brake: { users: 0, percent: 0 },
    // The clock stands still, so all attempts fall into one minute.
    limits: { requestsPerMinute: 100_000 },
    services: { validationSchedule: false, driftSchedule: false } as const,
    webhooks: { allowedOrigins: [hooks.url] },
  }
  const first = await startWithOutbox({ ...config, plugins }, { clock })
  const { clients, values } = await seed(first, `${hooks.url}/hook`)
  const headers = new Map(Object.entries(clients).map(([name, client]) => [name, client.headers]))
  headers.set('anonymous', {})
  for (const list of scopeLists) {
    // `groups.request` is the only permission that the seed grants, so with it the authority rule refuses no token.
    const scopes = [...list.split(' '), 'groups.request']
    const { secret } = await createToken(first.app, OPERATOR, Number(clients.superuser.id), {
      name: 'test',
      scopes,
    })
    headers.set(list, { authorization: `Bearer ${secret}` })
  }
  await first.stop()

  const { muster, app } = await openTestApp({
    clock,
    databaseUrl: first.databaseUrl,
    config: { ...config, plugins: first.app.config.plugins, role: 'api' },
  })
  const url = await muster.serve()
  // The failure is written once no reader runs any more, because the handler would succeed and clear it.
  const { id: failedEventId } = await app.db.prisma.event.findFirstOrThrow({
    where: { type: 'user_created' },
  })
  await app.db.prisma.eventCursor.update({
    where: { reader: 'plugins/acme.greet' },
    data: {
      position: 0,
      failedEventId,
      failureAttempts: 1,
      failureMessage: 'It is down.',
      failingSince: app.now(),
    },
  })
  const restore = await takeSnapshot(app.db)

  const schema = createSchema(app.plugins.all)
  const createQueryRunner = createQueryRunnerFactory(app, schema)

  return {
    schema,
    values: { ...values, ...(await findNodeIds(app, values)), failedEvent: String(failedEventId) },
    /** Returns the client for a caller in the access table, or for an entry of `scopeLists`. */
    getClient: (caller: string) => new Client(url, headers.get(caller)),
    getQueryRunner: memoize((caller: string) => createQueryRunner(headers.get(caller))),
    /** Starts a trial, with an uninstalled service and filter for its forecast to name. `reset` ends it. */
    startTrial: async () => {
      const { prisma } = app.db
      await prisma.trial.create({ data: { startedAt: app.now() } })
      await prisma.filter.create({ data: { kind: 'gone.filter', name: 'Gone', config: {} } })
      await prisma.service.create({ data: { id: 'gone', title: 'Gone' } })
      await prisma.serviceAccount.create({
        data: { serviceId: 'gone', userId: Number(values.ada), username: 'ada' },
      })
    },
    /** Undoes all changes. Returns the tables that had any, and the calls that services got. */
    reset: async () => [...(await restore()), ...calls.splice(0)],
  }
}
