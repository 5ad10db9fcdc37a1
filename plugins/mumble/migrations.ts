import type { Migration } from '@muster-auth/sdk'

export const migrations: Migration[] = [
  {
    name: 'registrations-and-groups',
    sql: `
      CREATE TABLE registrations (
        user_id text PRIMARY KEY,
        mark uuid NOT NULL UNIQUE,
        mumble_id integer UNIQUE CHECK (mumble_id > 0),
        name text NOT NULL,
        nickname text NOT NULL
      );
      CREATE TABLE groups (
        id text PRIMARY KEY,
        wanted_name text NOT NULL,
        name text NOT NULL UNIQUE,
        former_name text
      )`,
  },
  {
    name: 'lost-passwords',
    sql: `
      ALTER TABLE registrations
        ADD has_lost_password boolean NOT NULL DEFAULT false,
        ADD passwordless_since timestamptz`,
  },
  {
    name: 'authenticator-failure',
    sql: `
      CREATE TABLE authenticator_failure (
        id boolean PRIMARY KEY DEFAULT true CHECK (id),
        reason text NOT NULL,
        failed_at timestamptz NOT NULL
      )`,
  },
]
