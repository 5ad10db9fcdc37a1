import type { Migration } from '@muster-auth/sdk'

export const migrations: Migration[] = [
  {
    name: 'members',
    sql: `CREATE TABLE members (
          user_id text PRIMARY KEY,
          nickname text NOT NULL,
          group_ids text[] NOT NULL DEFAULT '{}'
        )`,
  },
]
