CREATE TABLE states (
  id serial PRIMARY KEY,
  name text NOT NULL UNIQUE,
  priority integer NOT NULL UNIQUE,
  is_public boolean NOT NULL DEFAULT false,
  is_guest boolean NOT NULL DEFAULT false,
  permissions text[] NOT NULL DEFAULT '{}',
  character_ids text[] NOT NULL DEFAULT '{}',
  corporation_ids text[] NOT NULL DEFAULT '{}',
  alliance_ids text[] NOT NULL DEFAULT '{}',
  faction_ids text[] NOT NULL DEFAULT '{}'
);
CREATE UNIQUE INDEX states_one_guest ON states (is_guest) WHERE is_guest;
INSERT INTO states (name, priority, is_public, is_guest) VALUES ('Guest', 0, true, true);

CREATE TABLE users (
  id serial PRIMARY KEY,
  username text NOT NULL,
  username_key text COLLATE "C" NOT NULL UNIQUE,
  email text,
  first_name text NOT NULL DEFAULT '',
  last_name text NOT NULL DEFAULT '',
  language text NOT NULL DEFAULT '',
  is_active boolean NOT NULL DEFAULT true,
  is_staff boolean NOT NULL DEFAULT false,
  is_superuser boolean NOT NULL DEFAULT false,
  permissions text[] NOT NULL DEFAULT '{}',
  state_id integer NOT NULL REFERENCES states,
  main_character_id text COLLATE "C" UNIQUE,
  joined_at timestamptz(3) NOT NULL,
  last_login_at timestamptz(3)
);
CREATE INDEX ON users (state_id);

CREATE TABLE passwords (
  user_id integer PRIMARY KEY REFERENCES users ON DELETE CASCADE,
  hash text NOT NULL
);

CREATE TABLE sessions (
  id serial PRIMARY KEY,
  secret_hash text NOT NULL UNIQUE,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  backend text NOT NULL,
  created_at timestamptz(3) NOT NULL,
  expires_at timestamptz(3) NOT NULL
);
CREATE INDEX ON sessions (user_id);

CREATE TABLE api_tokens (
  id serial PRIMARY KEY,
  secret_hash text NOT NULL UNIQUE,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  name text NOT NULL,
  is_limited boolean NOT NULL,
  scopes text[] NOT NULL DEFAULT '{}',
  created_at timestamptz(3) NOT NULL,
  expires_at timestamptz(3)
);
CREATE INDEX ON api_tokens (user_id);

CREATE TYPE organization_kind AS ENUM ('corporation', 'alliance', 'faction');

CREATE TABLE organizations (
  id text COLLATE "C" PRIMARY KEY,
  kind organization_kind NOT NULL,
  name text NOT NULL,
  ticker text NOT NULL DEFAULT ''
);

CREATE TABLE characters (
  id text COLLATE "C" PRIMARY KEY,
  name text NOT NULL,
  corporation_id text COLLATE "C" NOT NULL REFERENCES organizations,
  alliance_id text COLLATE "C" REFERENCES organizations,
  faction_id text COLLATE "C" REFERENCES organizations,
  owner_id integer REFERENCES users ON DELETE SET NULL,
  owner_hash text
);
CREATE INDEX ON characters (owner_id);
ALTER TABLE users ADD FOREIGN KEY (main_character_id) REFERENCES characters ON DELETE SET NULL;

CREATE TABLE ownership_records (
  id serial PRIMARY KEY,
  character_id text COLLATE "C" NOT NULL REFERENCES characters ON DELETE CASCADE,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  owner_hash text,
  created_at timestamptz(3) NOT NULL
);
CREATE INDEX ON ownership_records (character_id);
CREATE INDEX ON ownership_records (user_id);

CREATE TABLE groups (
  id serial PRIMARY KEY,
  name text NOT NULL UNIQUE,
  description text NOT NULL DEFAULT '',
  is_internal boolean NOT NULL DEFAULT true,
  is_hidden boolean NOT NULL DEFAULT false,
  is_open boolean NOT NULL DEFAULT false,
  is_public boolean NOT NULL DEFAULT false,
  is_restricted boolean NOT NULL DEFAULT false,
  permissions text[] NOT NULL DEFAULT '{}'
);

CREATE TABLE group_states (
  group_id integer REFERENCES groups ON DELETE CASCADE,
  state_id integer REFERENCES states,
  PRIMARY KEY (group_id, state_id)
);

CREATE TABLE group_leaders (
  group_id integer REFERENCES groups ON DELETE CASCADE,
  user_id integer REFERENCES users ON DELETE CASCADE,
  PRIMARY KEY (group_id, user_id)
);
CREATE INDEX ON group_leaders (user_id);

CREATE TABLE group_leader_groups (
  group_id integer REFERENCES groups ON DELETE CASCADE,
  leader_group_id integer REFERENCES groups ON DELETE CASCADE,
  PRIMARY KEY (group_id, leader_group_id)
);

CREATE TABLE memberships (
  group_id integer REFERENCES groups ON DELETE CASCADE,
  user_id integer REFERENCES users ON DELETE CASCADE,
  PRIMARY KEY (group_id, user_id)
);
CREATE INDEX ON memberships (user_id, group_id);

-- History outlives the group and the actor, so it holds their names and no foreign keys.
CREATE TABLE membership_changes (
  id serial PRIMARY KEY,
  group_id integer NOT NULL,
  group_name text NOT NULL,
  user_id integer NOT NULL,
  joined boolean NOT NULL,
  cause text NOT NULL,
  reason text NOT NULL,
  actor_id integer,
  actor_name text NOT NULL,
  filter_results json NOT NULL,
  created_at timestamptz(3) NOT NULL
);
CREATE INDEX ON membership_changes (group_id, id);
CREATE INDEX ON membership_changes (user_id, id);

CREATE TYPE request_kind AS ENUM ('join', 'leave', 'removal');

CREATE TABLE group_requests (
  id serial PRIMARY KEY,
  group_id integer NOT NULL REFERENCES groups ON DELETE CASCADE,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  kind request_kind NOT NULL CHECK (kind <> 'removal'),
  created_at timestamptz(3) NOT NULL,
  UNIQUE (group_id, user_id)
);
CREATE INDEX ON group_requests (user_id);

CREATE TABLE request_decisions (
  id serial PRIMARY KEY,
  group_id integer NOT NULL REFERENCES groups ON DELETE CASCADE,
  username text NOT NULL,
  kind request_kind NOT NULL,
  approved boolean NOT NULL,
  decided_by text NOT NULL,
  decided_at timestamptz(3) NOT NULL
);
CREATE INDEX ON request_decisions (group_id, id);

CREATE TABLE reserved_group_names (
  name text PRIMARY KEY,
  reason text NOT NULL,
  created_by text NOT NULL,
  created_at timestamptz(3) NOT NULL
);

CREATE TABLE filters (
  id serial PRIMARY KEY,
  kind text NOT NULL,
  name text NOT NULL,
  description text NOT NULL DEFAULT '',
  config jsonb NOT NULL,
  grace_days integer NOT NULL DEFAULT 5 CHECK (grace_days >= 0)
);

CREATE TABLE smart_groups (
  group_id integer PRIMARY KEY REFERENCES groups ON DELETE CASCADE,
  is_auto boolean NOT NULL DEFAULT false,
  is_enabled boolean NOT NULL DEFAULT true,
  requires_main boolean NOT NULL DEFAULT true,
  check_only_on_join boolean NOT NULL DEFAULT false,
  allow_grace boolean NOT NULL DEFAULT false,
  ignore_missing_filters boolean NOT NULL DEFAULT false,
  notify_on_add boolean NOT NULL DEFAULT false,
  notify_on_grace boolean NOT NULL DEFAULT true,
  notify_on_remove boolean NOT NULL DEFAULT true
);

CREATE TABLE smart_group_filters (
  group_id integer REFERENCES smart_groups ON DELETE CASCADE,
  filter_id integer REFERENCES filters,
  position integer NOT NULL,
  PRIMARY KEY (group_id, filter_id)
);

-- A grace period ends with the membership, and when the group stops using the filter.
CREATE TABLE grace_periods (
  group_id integer,
  user_id integer,
  filter_id integer,
  expires_at timestamptz(3) NOT NULL,
  is_overdue boolean NOT NULL DEFAULT false,
  PRIMARY KEY (user_id, group_id, filter_id),
  FOREIGN KEY (group_id, user_id) REFERENCES memberships ON DELETE CASCADE,
  FOREIGN KEY (group_id, filter_id) REFERENCES smart_group_filters ON DELETE CASCADE
);
CREATE INDEX ON grace_periods (expires_at);

CREATE TABLE webhooks (
  id serial PRIMARY KEY,
  group_id integer NOT NULL REFERENCES smart_groups ON DELETE CASCADE,
  sealed_url text NOT NULL,
  is_enabled boolean NOT NULL DEFAULT true,
  extra_message text NOT NULL DEFAULT ''
);

CREATE TABLE services (
  id text PRIMARY KEY,
  title text NOT NULL
);

CREATE TABLE service_accounts (
  service_id text REFERENCES services,
  user_id integer REFERENCES users ON DELETE CASCADE,
  external_id text,
  username text NOT NULL,
  display_name text,
  PRIMARY KEY (user_id, service_id),
  UNIQUE (service_id, external_id)
);

CREATE TABLE imports (
  source text PRIMARY KEY,
  report json NOT NULL,
  created_at timestamptz(3) NOT NULL
);

CREATE TABLE events (
  id bigserial PRIMARY KEY,
  type text NOT NULL,
  user_id integer,
  data json NOT NULL,
  actor_id integer,
  actor_name text NOT NULL,
  created_at timestamptz(3) NOT NULL
);
