import type { Migration } from '@muster-auth/sdk'

export const migrations: Migration[] = [
  {
    name: 'entries',
    // The author is kept by name, because they may have been deleted, or may never have had an account here.
    sql: `
      CREATE TABLE entries (
        id serial PRIMARY KEY,
        kind text NOT NULL CHECK (kind IN ('CHARACTER', 'CORPORATION', 'ALLIANCE')),
        eve_id text NOT NULL,
        name text NOT NULL,
        reason text NOT NULL,
        is_note boolean NOT NULL,
        is_restricted boolean NOT NULL,
        added_by text NOT NULL,
        added_at timestamptz NOT NULL
      );
      CREATE INDEX ON entries (eve_id)`,
  },
  {
    name: 'imports-and-removals',
    sql: `
      ALTER TABLE entries ADD is_imported boolean NOT NULL DEFAULT false;

      -- The removals of characters that an admin has cleared. A later removal of the same character counts again.
      CREATE TABLE cleared_removals (
        character_id text,
        user_id text,
        removed_at timestamptz,
        PRIMARY KEY (character_id, user_id, removed_at)
      )`,
  },
]
