// Cheaper ways to make the parts of a server that are slow to make. All of them give the real thing.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { Plugin } from '@muster-auth/sdk'
import { once } from 'es-toolkit'
import type { GraphQLSchema } from 'graphql'
import { FACTORIES, type Factories } from '../../server/muster.ts'
import type { Database } from '../../server/platform/database/client.ts'
import type { Job } from '../../server/platform/jobs.ts'

export const sharedDefaultPlugins = once(FACTORIES.defaultPlugins)

const hasGraphQL = ({ queries, pagedQueries, mutations, subscriptions, userFields }: Plugin) =>
  [queries, pagedQueries, mutations, subscriptions, userFields].some((fields) => fields?.length)

let defaultSchema: GraphQLSchema | undefined

/** Builds the schema once for all servers whose configured plugins add nothing to it. */
export function sharedSchema(plugins: readonly Plugin[] = sharedDefaultPlugins()) {
  const adding = new Set(plugins.filter(hasGraphQL))
  const isDefault = adding.symmetricDifference(new Set(sharedDefaultPlugins().filter(hasGraphQL))).size === 0
  return isDefault ? (defaultSchema ??= FACTORIES.createSchema(plugins)) : FACTORIES.createSchema(plugins)
}

/** Lends a server connections that are already open. Work that outlives the server cannot use them. */
export const lendDatabase =
  (db: Database): Factories['openDatabase'] =>
  async (_options, _log, cleanup) => {
    const { proxy, revoke } = Proxy.revocable(db, {})
    cleanup.defer(revoke)
    return proxy
  }

/** Starts the job queue when the first job is enqueued. Until then, no schedule is stored or fired. */
export const createJobsOnDemand: Factories['createJobs'] = (...args) => {
  const jobs = FACTORIES.createJobs(...args)
  let registered: readonly Job[] = []
  let isWorking = false
  let workers: AsyncDisposable | undefined
  let starting: Promise<void> | undefined
  // Bound, so that the workers do not inherit the request and the change that first needed them.
  const start = AsyncLocalStorage.bind(async () => {
    await jobs.register(registered)
    if (isWorking) workers = await jobs.work()
  })

  return {
    names: () => registered.map(({ name }) => name),
    register: async (list) => void (registered = list),
    async work() {
      await starting
      isWorking = true
      if (starting) workers = await jobs.work()
      return {
        async [Symbol.asyncDispose]() {
          isWorking = false
          await starting
          await workers?.[Symbol.asyncDispose]()
        },
      }
    },
    async enqueue(...job) {
      await (starting ??= start())
      await jobs.enqueue(...job)
    },
    stop: () => jobs.stop(),
  }
}
