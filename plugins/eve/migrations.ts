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
  {
    name: 'tokens',
    sql: `
      CREATE TABLE tokens (
        id serial PRIMARY KEY,
        character_id text NOT NULL,
        user_id text NOT NULL,
        owner_hash text NOT NULL,
        scopes text[] NOT NULL,
        -- Both tokens are encrypted. The fingerprint is a hash of the refresh token.
        refresh_token text NOT NULL,
        fingerprint text NOT NULL UNIQUE,
        access_token text,
        access_expires_at timestamptz,
        -- What EVE last said against the token.
        fault text CHECK (fault IN ('refused', 'sold')),
        new_owner_hash text,
        -- Other tokens have been surveyed since the fault, so the brake may weigh it.
        is_loss_due boolean NOT NULL DEFAULT false,
        -- At the last check, the server's key could not decrypt it.
        is_unreadable boolean NOT NULL DEFAULT false,
        checked_at timestamptz,
        check_at timestamptz NOT NULL,
        version integer NOT NULL DEFAULT 0,
        leased_until timestamptz
      );
      CREATE INDEX ON tokens (character_id);
      CREATE INDEX ON tokens (user_id);
      CREATE INDEX ON tokens (check_at);
      CREATE INDEX ON tokens (check_at) WHERE fault IS NOT NULL;

      CREATE TABLE revocations (
        fingerprint text PRIMARY KEY,
        refresh_token text NOT NULL,
        queued_at timestamptz NOT NULL,
        due_at timestamptz NOT NULL
      );

      CREATE TABLE pauses (
        key text PRIMARY KEY,
        until timestamptz NOT NULL,
        reason text NOT NULL,
        failures integer NOT NULL DEFAULT 0
      );
      INSERT INTO pauses SELECT 'errors', paused_until, 'A limit of ESI is reached.' FROM status WHERE paused_until IS NOT NULL;

      -- The group of rate limits that ESI last named for each route.
      CREATE TABLE route_groups (route text PRIMARY KEY, name text NOT NULL);

      -- When the name of each organization is looked up again.
      CREATE TABLE name_lookups (id text PRIMARY KEY, due_at timestamptz NOT NULL);

      ALTER TABLE status
        DROP paused_until,
        ADD history_requests integer NOT NULL DEFAULT 0,
        ADD history_ends_at timestamptz,
        -- A loss has stopped being due, and the brake has not yet been told.
        ADD have_losses_changed boolean NOT NULL DEFAULT false;`,
  },
  { name: 'imported-tokens', sql: 'ALTER TABLE tokens ADD is_imported boolean NOT NULL DEFAULT false' },
]
