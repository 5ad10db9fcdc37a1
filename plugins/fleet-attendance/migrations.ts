import type { Migration } from '@muster-auth/sdk'

export const migrations: Migration[] = [
  {
    name: 'fleets',
    // Attendance belongs to whoever owned the character at the time, so a character's buyer does not inherit it.
    sql: `
      CREATE TABLE fleets (
        id serial PRIMARY KEY,
        name text NOT NULL,
        commander_id text NOT NULL,
        flown_at timestamptz NOT NULL
      );
      CREATE TABLE attendance (
        id serial PRIMARY KEY,
        fleet_id integer NOT NULL REFERENCES fleets ON DELETE CASCADE,
        character_id text NOT NULL,
        user_id text NOT NULL,
        UNIQUE (fleet_id, character_id)
      );
      CREATE INDEX ON attendance (user_id)`,
  },
]
