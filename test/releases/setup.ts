// What the stored communities run with. Their databases know these migrations, so never edit them.
import { definePlugin, defineQuery, z } from '@muster-auth/sdk'
import { characterData } from '../../plugins/character-data/index.ts'
import { discord } from '../../plugins/discord/index.ts'
import { eve } from '../../plugins/eve/index.ts'
import { example } from '../../plugins/example/index.ts'
import { fleetAttendance } from '../../plugins/fleet-attendance/index.ts'
import { fogbugz } from '../../plugins/fogbugz/index.ts'
import { mail } from '../../plugins/mail/index.ts'
import { mumble } from '../../plugins/mumble/index.ts'
import { watchlist } from '../../plugins/watchlist/index.ts'

export const STORED_AT = '2027-01-01T12:00:00Z'
export const PASSWORD = 'a pass phrase that outlives releases'

export const safe = definePlugin({
  id: 'safe',
  migrations: [{ name: 'secrets', sql: 'CREATE TABLE secrets (sealed text NOT NULL)' }],
  queries: [
    defineQuery({
      name: 'safeSecrets',
      description: 'Opens what is sealed.',
      guard: {},
      output: z.array(z.string()),
      resolve: async (_input, { sql, secrets }) =>
        (await sql<{ sealed: string }>`TABLE secrets`).map(
          ({ sealed }) => secrets.open(sealed) ?? 'unreadable',
        ),
    }),
  ],
})

/** Only the tables of the bundled plugins that talk to other systems, so that nothing is ever contacted. */
const tablesOnly = [
  discord({ clientId: '1', clientSecret: 'unused', botToken: 'unused', guildId: '1' }),
  eve({ clientId: 'unused', contactEmail: 'admin@example.org' }),
  fogbugz({ server: 'https://bugs.invalid' }),
  mail({ smtp: { host: 'mail.invalid', from: 'muster@example.org' } }),
  mumble({}),
].map(({ id, migrations }) => definePlugin({ id, migrations }))

export const plugins = [characterData(), example(), fleetAttendance(), watchlist(), safe, ...tablesOnly]
