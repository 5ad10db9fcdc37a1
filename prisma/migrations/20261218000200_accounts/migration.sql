ALTER TABLE users
  ADD phone text,
  ADD type text NOT NULL DEFAULT 'standard',
  ADD type_fields jsonb NOT NULL DEFAULT '{}',
  ADD login_key text COLLATE "C" UNIQUE,
  ADD activation_due_at timestamptz(3);

CREATE TYPE link_purpose AS ENUM ('activation', 'verification', 'reset');

CREATE TABLE links (
  secret_hash text COLLATE "C" PRIMARY KEY,
  purpose link_purpose NOT NULL,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  contact_id integer REFERENCES contacts ON DELETE CASCADE,
  expires_at timestamptz(3) NOT NULL
);
CREATE INDEX ON links (user_id);
CREATE INDEX ON links (contact_id);

CREATE TABLE configured_users (
  username_key text COLLATE "C" PRIMARY KEY
);
