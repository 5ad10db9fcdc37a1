import type { Migration } from '@muster-auth/sdk'

export const migrations: Migration[] = [
  {
    // The single row of this table has the rate limits and the lease that request-queue.ts uses.
    name: 'gate',
    sql: `CREATE TABLE gate (limits jsonb NOT NULL, taken_until timestamptz);
    INSERT INTO gate VALUES ('{}', NULL)`,
  },
  {
    name: 'roles',
    sql: 'CREATE TABLE roles (group_id text PRIMARY KEY, role_id text NOT NULL UNIQUE, group_name text NOT NULL)',
  },
  {
    name: 'direct-messages',
    sql: `CREATE TABLE recipients (
      id text PRIMARY KEY, channel_id text, failed_at timestamptz, failure text, is_inbox_closed boolean
    );
    CREATE TABLE message_pace (next_turn_at timestamptz NOT NULL, pause_reason text, pause_count int NOT NULL);
    INSERT INTO message_pace VALUES ('epoch', NULL, 0)`,
  },
]
