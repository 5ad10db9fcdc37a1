import type { Migration } from '@muster-auth/sdk'

export const migrations: Migration[] = [
  {
    name: 'failures',
    sql: `CREATE TABLE failures (
      transport text NOT NULL,
      user_id text NOT NULL,
      failed_at timestamptz NOT NULL,
      reason text NOT NULL,
      is_ongoing boolean NOT NULL,
      PRIMARY KEY (transport, user_id)
    )`,
  },
]
