// A token is valid until it is logged off, so each one is either kept or released.
import { defineJob, defineQuery, z, type Migration, type PluginContext } from '@muster-auth/sdk'
import { camelCase } from 'es-toolkit'
import { connect, logOff } from './api.ts'
import type { Settings } from './settings.ts'

const PATIENCE_MS = 30_000

export const migrations: Migration[] = [
  { name: 'tokens', sql: 'CREATE TABLE tokens (person_id text PRIMARY KEY, sealed text NOT NULL)' },
]

export const logOffJob = (settings: Settings) =>
  defineJob({
    id: 'log-off',
    data: z.object({ sealed: z.string() }),
    async run({ sealed }, { secrets }) {
      const token = secrets.open(sealed)
      if (token) await logOff(await connect(settings, AbortSignal.timeout(PATIENCE_MS)), token)
    },
  })

/** Logs a token off in the background, where no login waits for it and an outage only delays it. */
export const release = (
  settings: Settings,
  token: string,
  { enqueue, secrets }: PluginContext,
): Promise<void> => enqueue(logOffJob(settings), { sealed: secrets.seal(token) })

async function keptToken(personId: string, { sql, secrets }: PluginContext): Promise<string | undefined> {
  const [row] = await sql<{ sealed: string }>`SELECT sealed FROM tokens WHERE person_id = ${personId}`
  return row && secrets.open(row.sealed)
}

/** Keeps or releases the token of a login, and releases the one that was kept before. */
export function settle(
  settings: Settings,
  personId: string,
  token: string,
  context: PluginContext,
): Promise<void> {
  const { sql, secrets, transaction } = context
  return transaction(async () => {
    const previous = await keptToken(personId, context)
    await sql`DELETE FROM tokens WHERE person_id = ${personId}`
    if (settings.enableProfileToken)
      await sql`INSERT INTO tokens VALUES (${personId}, ${secrets.seal(token)})`
    else await release(settings, token, context)
    if (previous && previous !== token) await release(settings, previous, context)
  })
}

export const tokenQuery = ({ name }: Settings) =>
  defineQuery({
    name: `${camelCase(name)}Token`,
    description: "The caller's own token for the FogBugz API, from their latest login.",
    // Not for admins or API tokens: it acts as that person in FogBugz.
    guard: { backends: [name] },
    output: z.string().nullable(),
    async resolve(_, context) {
      const { caller, users } = context
      const identities = caller && (await users.identities([caller.userId])).get(caller.userId)
      const identity = identities?.find(({ backendId }) => backendId === name)
      return (identity && (await keptToken(identity.externalId, context))) ?? null
    },
  })
