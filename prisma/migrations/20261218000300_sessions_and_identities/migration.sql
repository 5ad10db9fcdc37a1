ALTER TABLE users ADD session_generation integer NOT NULL DEFAULT 0;

ALTER TABLE sessions DROP id;
ALTER TABLE sessions RENAME secret_hash TO id;
ALTER TABLE sessions
  DROP CONSTRAINT sessions_secret_hash_key,
  ADD PRIMARY KEY (id),
  ADD generation integer NOT NULL DEFAULT 0,
  ADD address text NOT NULL DEFAULT '',
  ADD user_agent text NOT NULL DEFAULT '';

CREATE TABLE revoked_sessions (
  id text PRIMARY KEY,
  expires_at timestamptz(3) NOT NULL
);

CREATE TABLE identities (
  backend_id text NOT NULL,
  external_id text NOT NULL,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  username text NOT NULL,
  attributes jsonb NOT NULL,
  deactivated_in integer,
  created_at timestamptz(3) NOT NULL,
  PRIMARY KEY (backend_id, external_id),
  UNIQUE (user_id, backend_id)
);

ALTER TABLE groups ADD backend_id text;

-- Every login writes here, and should not wait for the disk. A crash of PostgreSQL forgets the counts.
ALTER TABLE throttles SET UNLOGGED;
ALTER TABLE throttles ADD pending integer NOT NULL DEFAULT 0;
