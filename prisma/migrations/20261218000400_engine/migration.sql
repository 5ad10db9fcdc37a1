CREATE TYPE hold_status AS ENUM ('open', 'approved', 'rejected', 'lapsed');

CREATE TABLE holds (
  id serial PRIMARY KEY,
  group_id integer REFERENCES smart_groups ON DELETE CASCADE,
  state_id integer REFERENCES states ON DELETE CASCADE,
  status hold_status NOT NULL DEFAULT 'open',
  member_count integer NOT NULL,
  removed integer NOT NULL DEFAULT 0,
  opened_at timestamptz(3) NOT NULL,
  closed_at timestamptz(3),
  decided_by text,
  CHECK (num_nonnulls(group_id, state_id) = 1)
);
CREATE UNIQUE INDEX holds_one_open_for_a_group ON holds (group_id) WHERE status = 'open';
CREATE UNIQUE INDEX holds_one_open_for_a_state ON holds (state_id) WHERE status = 'open';

CREATE TABLE held_removals (
  hold_id integer REFERENCES holds ON DELETE CASCADE,
  user_id integer REFERENCES users ON DELETE CASCADE,
  grounds text[] NOT NULL,
  reason text NOT NULL,
  PRIMARY KEY (hold_id, user_id)
);
CREATE INDEX ON held_removals (user_id);

CREATE TABLE removal_counts (
  id serial PRIMARY KEY,
  group_id integer,
  state_id integer,
  count integer NOT NULL,
  created_at timestamptz(3) NOT NULL
);

CREATE TABLE early_additions (
  group_id integer PRIMARY KEY REFERENCES smart_groups ON DELETE CASCADE,
  count integer NOT NULL
);

CREATE TABLE smart_group_backlog (
  id serial PRIMARY KEY,
  group_id integer NOT NULL REFERENCES smart_groups ON DELETE CASCADE,
  is_everyone boolean NOT NULL,
  user_ids integer[] NOT NULL,
  cause text NOT NULL,
  due_at timestamptz(3) NOT NULL
);

CREATE TABLE smart_group_runs (
  id serial PRIMARY KEY,
  group_id integer NOT NULL REFERENCES smart_groups ON DELETE CASCADE,
  is_sweep boolean NOT NULL,
  actor_name text NOT NULL,
  finished_at timestamptz(3) NOT NULL,
  milliseconds double precision NOT NULL,
  checked integer NOT NULL,
  added integer NOT NULL,
  removed integer NOT NULL,
  held integer NOT NULL,
  unknown integer NOT NULL,
  in_grace integer NOT NULL,
  filters json NOT NULL
);
CREATE INDEX ON smart_group_runs (group_id, id);

CREATE TABLE filter_faults (
  filter_id integer PRIMARY KEY REFERENCES filters ON DELETE CASCADE,
  message text NOT NULL,
  is_timeout boolean NOT NULL,
  since timestamptz(3) NOT NULL
);

CREATE INDEX ON grace_periods (group_id);
