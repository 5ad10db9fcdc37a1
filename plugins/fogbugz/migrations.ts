import type { Migration } from '@muster-auth/sdk'

export const migrations: Migration[] = [
  { name: 'tokens', sql: 'CREATE TABLE tokens (person_id text PRIMARY KEY, sealed text NOT NULL)' },
]
