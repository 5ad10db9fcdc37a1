import type { Migration } from '@muster-auth/sdk'

export const memberListsMigration: Migration = {
  name: 'member-lists',
  sql: `
    CREATE TABLE member_lists (
      corporation_id text PRIMARY KEY,
      -- A deleted list keeps its row as NOT_REQUESTED, so that asking for it again still keeps to ESI's cache time.
      status text NOT NULL,
      fetched_at timestamptz,
      etag text,
      expires_at timestamptz,
      -- Whose token read the list last.
      volunteer_id text,
      volunteer_user_id text
    );

    CREATE TABLE list_members (
      corporation_id text REFERENCES member_lists ON DELETE CASCADE,
      character_id text COLLATE "C",
      name text,
      -- EVE is not asked for the name before this time.
      name_expires_at timestamptz,
      PRIMARY KEY (corporation_id, character_id)
    );

    -- The volunteers whose tokens have failed since the list was last read.
    CREATE TABLE volunteer_failures (
      corporation_id text REFERENCES member_lists ON DELETE CASCADE,
      character_id text,
      is_refused boolean NOT NULL,
      retry_at timestamptz NOT NULL,
      PRIMARY KEY (corporation_id, character_id)
    )`,
}
