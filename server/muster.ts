// Wires the features, the platform and the default plugins together.
import type { GraphQLSchema } from 'graphql'
import { filters } from '../plugins/filters/index.ts'
import { userMutations, userSchema } from './accounts/schema.ts'
import { characterMutations, characterSchema, organizationSchema } from './characters/schema.ts'
import { groupSchema } from './groups/schema.ts'
import { membershipSchema } from './memberships/schema.ts'
import { permissionSchema } from './permissions/schema.ts'
import { openApp, type App, type AppOptions } from './platform/app.ts'
import { buildSchema } from './platform/graphql/builder.ts'
import type { Api } from './platform/http/graphql.ts'
import { listen } from './platform/http/server.ts'
import { serviceSchema } from './services/schema.ts'
import { authenticate } from './sessions/authenticate.ts'
import { purgeSessions } from './sessions/login.ts'
import { sessionSchema, tokenSchema } from './sessions/schema.ts'
import { auditSchema } from './smart-groups/schema/audits.ts'
import { filterSchema } from './smart-groups/schema/filters.ts'
import { smartGroupMutations, smartGroupSchema } from './smart-groups/schema/groups.ts'
import { stateSchema } from './states/schema.ts'

export function createSchema(): GraphQLSchema {
  return buildSchema([
    userSchema,
    userMutations,
    sessionSchema,
    tokenSchema,
    organizationSchema,
    characterSchema,
    characterMutations,
    stateSchema,
    groupSchema,
    membershipSchema,
    permissionSchema,
    filterSchema,
    smartGroupSchema,
    smartGroupMutations,
    auditSchema,
    serviceSchema,
  ])
}

export interface Muster extends AsyncDisposable {
  readonly app: App
  /** Starts the API and the background work, and returns the server's URL. */
  serve(options?: Pick<Api, 'graphiql'>): Promise<string>
}

/** Connects and migrates. A command works with the result as it is, and a server goes on to `serve`. */
export async function openMuster(options: AppOptions): Promise<Muster> {
  await using opening = new AsyncDisposableStack()
  const app = await openApp(options, [filters()], opening)
  await app.jobs.register([purgeSessions(app)])

  const cleanup = opening.move()
  return {
    app,
    async serve({ graphiql } = {}) {
      const url = await listen(app, { schema: createSchema(), authenticate, graphiql }, cleanup)
      await app.jobs.work()
      return url
    },
    [Symbol.asyncDispose]: () => cleanup.disposeAsync(),
  }
}
