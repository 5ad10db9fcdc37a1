import type { Migration } from '@muster-auth/sdk'
import { memberListsMigration } from './corporations/migration.ts'

export const migrations: Migration[] = [
  {
    name: 'sections',
    // A row belongs to whoever owned the character when it was saved, and never counts for another user. The
    // collation "C" makes the many look-ups of a sweep cheaper.
    sql: `
      CREATE TABLE sections (
        character_id text COLLATE "C" NOT NULL,
        section text COLLATE "C" NOT NULL,
        -- 'eve', or the app from which the data was imported.
        source text COLLATE "C" NOT NULL,
        user_id text COLLATE "C" NOT NULL,
        -- The corporation in which the data holds. It is null for data that holds in any corporation.
        corporation_id text,
        fetched_at timestamptz NOT NULL,
        etag text,
        -- This is not jsonb, which is larger and several times slower to send.
        data json NOT NULL,
        PRIMARY KEY (character_id, section, source)
      -- A sweep reads every row, so rows stay in their page, uncompressed, as long as they fit.
      ) WITH (toast_tuple_target = 8160);
      CREATE INDEX ON sections (user_id);
      CREATE INDEX ON sections (corporation_id) WHERE section = 'titles';

      CREATE TABLE grants (
        character_id text COLLATE "C" PRIMARY KEY,
        user_id text COLLATE "C" NOT NULL,
        scopes text[] COLLATE "C" NOT NULL
      );
      CREATE INDEX ON grants (user_id);

      CREATE TABLE fetches (
        character_id text COLLATE "C" NOT NULL,
        section text COLLATE "C" NOT NULL,
        user_id text COLLATE "C" NOT NULL,
        -- ESI must not be asked again before this time.
        expires_at timestamptz,
        -- It is null while the character has no token, and infinity for data that cannot change.
        due_at timestamptz,
        -- After a failure, ESI must not be asked with the same token before this time.
        retry_at timestamptz,
        leased_until timestamptz,
        priority smallint NOT NULL DEFAULT 1,
        version integer NOT NULL DEFAULT 0,
        failures integer NOT NULL DEFAULT 0,
        -- The corporation for which the section was scheduled, if a move makes it due.
        corporation_id text,
        unconfirmed json,
        -- Since when ESI has refused the section, and whether filters have stopped waiting for it.
        refused_at timestamptz,
        is_refused boolean NOT NULL DEFAULT false,
        PRIMARY KEY (character_id, section)
      );
      CREATE INDEX ON fetches (user_id);
      CREATE INDEX ON fetches (section, due_at);
      CREATE INDEX ON fetches (due_at) WHERE priority = 3;
      CREATE INDEX ON fetches (character_id) WHERE is_refused;

      -- One row for each section, with what holds for all characters.
      CREATE TABLE plan (
        section text COLLATE "C" PRIMARY KEY,
        is_fetched boolean NOT NULL,
        -- When a filter last needed the section.
        needed_at timestamptz NOT NULL,
        paused_until timestamptz,
        losses_in_a_row integer NOT NULL DEFAULT 0,
        surveyed_at timestamptz
      );

      CREATE TABLE lookups (
        key text COLLATE "C" PRIMARY KEY,
        is_answered boolean NOT NULL DEFAULT false,
        retry_at timestamptz NOT NULL,
        leased_until timestamptz
      );

      CREATE TABLE structure_refusals (
        structure_id bigint NOT NULL,
        character_id text COLLATE "C" NOT NULL REFERENCES grants ON DELETE CASCADE,
        refused_at timestamptz NOT NULL,
        retry_at timestamptz NOT NULL,
        PRIMARY KEY (structure_id, character_id)
      );
      CREATE INDEX ON structure_refusals (character_id);
      CREATE INDEX ON structure_refusals (refused_at);

      -- EVE's items and places. Whatever stored data refers to has a row, even if nothing but its id is known.
      CREATE TABLE universe (
        kind text NOT NULL,
        id bigint NOT NULL,
        name text,
        parent_id bigint,
        -- True if EVE will not say what this is, as with a structure that the members may not enter.
        is_refused boolean NOT NULL DEFAULT false,
        updated_at timestamptz,
        -- The skills that a type requires. It is null until the type itself has been fetched.
        requirements json,
        PRIMARY KEY (kind, id)
      );
      CREATE INDEX ON universe (kind, parent_id);
      CREATE INDEX ON universe (lower(name))`,
  },
  {
    name: 'frozen-imports',
    sql: 'CREATE TABLE frozen_imports (source text PRIMARY KEY, exported_at timestamptz NOT NULL, fetching_since timestamptz)',
  },
  memberListsMigration,
]
