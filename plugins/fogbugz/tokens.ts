// A FogBugz token is valid until it is logged off, so every token is either stored or logged off.
import { defineApi, defineJob, defineQuery, provideApi, z, type PluginContext } from '@muster-auth/sdk'
import { camelCase } from 'es-toolkit'
import { connect, logOff } from './client.ts'
import type { Settings } from './settings.ts'

const LOG_OFF_TIMEOUT_MS = 30_000

export const createLogOffJob = (settings: Settings) =>
  defineJob({
    id: 'log-off',
    data: z.object({ sealed: z.string() }),
    timeoutMs: LOG_OFF_TIMEOUT_MS,
    async run({ sealed }, { secrets, signal }) {
      const token = secrets.open(sealed)
      if (token) await logOff(await connect(settings, signal), token)
    },
  })

/** Logs a token off in a job, so that no login waits for it and an outage only delays it. */
export const enqueueLogOff = (
  settings: Settings,
  token: string,
  { enqueue, secrets }: PluginContext,
): Promise<void> => enqueue(createLogOffJob(settings), { sealed: secrets.seal(token) })

async function loadToken(personId: string, { sql, secrets }: PluginContext): Promise<string | undefined> {
  const [row] = await sql<{ sealed: string }>`SELECT sealed FROM tokens WHERE person_id = ${personId}`
  return row && secrets.open(row.sealed)
}

/**
 * Logs off the person's stored token. The token of the new login is stored in its place with
 * `enableProfileToken`, and is otherwise logged off too.
 */
export function replaceStoredToken(
  settings: Settings,
  personId: string,
  token: string,
  context: PluginContext,
): Promise<void> {
  const { sql, secrets, transaction } = context
  return transaction(async () => {
    const previous = await loadToken(personId, context)
    await sql`DELETE FROM tokens WHERE person_id = ${personId}`
    if (settings.enableProfileToken)
      await sql`INSERT INTO tokens VALUES (${personId}, ${secrets.seal(token)})`
    else await enqueueLogOff(settings, token, context)
    if (previous && previous !== token) await enqueueLogOff(settings, previous, context)
  })
}

async function findUserToken(backendId: string, userId: string, context: PluginContext) {
  const identities = (await context.users.identities([userId])).get(userId)
  const identity = identities?.find((each) => each.backendId === backendId)
  return identity && loadToken(identity.externalId, context)
}

/** What the plugin `fogbugz` offers to other plugins, if it has `enableProfileToken`. */
export interface FogbugzApi {
  /** Returns the token of a user's latest login, if there is one. It acts as that person in FogBugz. */
  getToken(userId: string): Promise<string | undefined>
}

/** Pass this to `context.use`, with the plugin's `name` if there are several. */
export const fogbugzApi = defineApi<FogbugzApi>('fogbugz')

export const createTokenApi = ({ name }: Settings) =>
  provideApi(fogbugzApi, (context) => ({ getToken: (userId) => findUserToken(name, userId, context) }))

export const createTokenQuery = ({ name }: Settings) =>
  defineQuery({
    name: `${camelCase(name)}Token`,
    description: "The caller's own token for the FogBugz API, from their latest login.",
    // Admins and API tokens cannot read the token, because it acts as that person in FogBugz.
    guard: { backends: [name] },
    output: z.string().nullable(),
    async resolve(_, context) {
      const { caller } = context
      return (caller && (await findUserToken(name, caller.userId, context))) ?? null
    },
  })
