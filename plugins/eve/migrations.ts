import type { Migration } from '@muster-auth/sdk'

export const migrations: Migration[] = [
  {
    name: 'esi',
    sql: `
      -- What ESI last said of each character, and when it may be asked again.
      CREATE TABLE answers (
        character_id text PRIMARY KEY,
        -- Null if ESI does not know the character.
        corporation_id text,
        alliance_id text,
        faction_id text,
        -- How many times in a row ESI has refused or omitted it.
        misses integer NOT NULL,
        asked_at timestamptz NOT NULL,
        due_at timestamptz NOT NULL
      );

      CREATE TABLE responses (
        request text PRIMARY KEY,
        body text NOT NULL,
        etag text,
        expires_at timestamptz NOT NULL
      );

      -- One row, so that a pause holds for every server and across a restart.
      CREATE TABLE status (paused_until timestamptz, refreshed_at timestamptz, failure text);
      INSERT INTO status DEFAULT VALUES;`,
  },
]
