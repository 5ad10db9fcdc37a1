CREATE TABLE event_cursors (
  reader text PRIMARY KEY,
  position bigint NOT NULL
);
INSERT INTO event_cursors VALUES ('pruned', 0);

CREATE TYPE contact_kind AS ENUM ('email', 'phone');

CREATE TABLE contacts (
  id serial PRIMARY KEY,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  kind contact_kind NOT NULL,
  address text NOT NULL,
  address_key text COLLATE "C" NOT NULL,
  verified_at timestamptz(3),
  created_at timestamptz(3) NOT NULL,
  UNIQUE (user_id, kind, address_key)
);
CREATE INDEX ON contacts (address_key);
CREATE UNIQUE INDEX contacts_one_owner ON contacts (kind, address_key) WHERE verified_at IS NOT NULL;

CREATE TABLE email_changes (
  id serial PRIMARY KEY,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  old_email text,
  new_email text,
  actor_name text NOT NULL,
  created_at timestamptz(3) NOT NULL
);
CREATE INDEX ON email_changes (user_id);

CREATE TABLE notifications (
  id serial PRIMARY KEY,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  kind text NOT NULL,
  title text NOT NULL,
  message text NOT NULL,
  group_id integer,
  created_at timestamptz(3) NOT NULL,
  read_at timestamptz(3)
);
CREATE INDEX ON notifications (user_id, id);

CREATE TABLE throttles (
  key text COLLATE "C" PRIMARY KEY,
  attempts integer NOT NULL,
  resets_at timestamptz(3) NOT NULL
);
