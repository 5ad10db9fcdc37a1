ALTER TABLE events ADD origin text NOT NULL DEFAULT 'automatic';

ALTER TABLE smart_group_backlog ADD after_event_id bigint;

DROP INDEX holds_one_open_for_a_group, holds_one_open_for_a_state;
ALTER TABLE holds
  DROP CONSTRAINT holds_check,
  DROP CONSTRAINT holds_group_id_fkey,
  ADD FOREIGN KEY (group_id) REFERENCES groups ON DELETE CASCADE,
  ADD kind text NOT NULL DEFAULT 'removal',
  ADD target text,
  ADD is_seen boolean NOT NULL DEFAULT false,
  ADD announced_at timestamptz(3);
UPDATE holds SET target = coalesce('group:' || group_id, 'state:' || state_id), announced_at = opened_at;
ALTER TABLE holds ALTER target SET NOT NULL, ALTER announced_at SET NOT NULL;
CREATE INDEX ON holds (target);

ALTER TABLE held_removals RENAME TO hold_entries;
ALTER TABLE hold_entries RENAME grounds TO reason_keys;
CREATE TYPE hold_entry_status AS ENUM ('waiting', 'approved', 'rejected', 'released');
ALTER TABLE hold_entries
  ADD status hold_entry_status NOT NULL DEFAULT 'waiting',
  ADD is_active boolean NOT NULL DEFAULT true,
  ADD origin text NOT NULL DEFAULT 'automatic',
  ADD decided_by text,
  ADD user_state_id integer,
  ADD home_id text,
  ADD created_at timestamptz(3);
UPDATE hold_entries e
SET created_at = h.opened_at, decided_by = h.decided_by,
  status = (CASE WHEN h.status IN ('approved', 'rejected') THEN h.status::text ELSE 'waiting' END)::hold_entry_status
FROM holds h WHERE h.id = e.hold_id;
UPDATE hold_entries SET user_state_id = u.state_id, home_id = coalesce(alliance_id, corporation_id)
FROM users u LEFT JOIN characters c ON c.id = u.main_character_id WHERE u.id = user_id;
ALTER TABLE hold_entries ALTER created_at SET NOT NULL, ALTER user_state_id SET NOT NULL;

CREATE TABLE replaced_rules (
  target text,
  fingerprint text,
  history_id integer NOT NULL,
  replaced_at timestamptz(3) NOT NULL,
  PRIMARY KEY (target, fingerprint)
);

-- These counts did not say who was removed, and each of them mattered for only one hour.
DROP TABLE removal_counts;

CREATE TABLE recent_moves (
  target text,
  kind text,
  user_id integer REFERENCES users ON DELETE CASCADE,
  origin text NOT NULL,
  reason_keys text[] NOT NULL,
  is_counted boolean NOT NULL,
  undone_by text[] NOT NULL,
  created_at timestamptz(3) NOT NULL,
  PRIMARY KEY (target, kind, user_id)
);
CREATE INDEX ON recent_moves (user_id);

ALTER TABLE grace_periods ADD origin text NOT NULL DEFAULT 'automatic';

CREATE TABLE grace_deadlines (
  group_id integer REFERENCES groups ON DELETE CASCADE,
  user_id integer REFERENCES users ON DELETE CASCADE,
  filter_id integer REFERENCES filters ON DELETE CASCADE,
  expires_at timestamptz(3) NOT NULL,
  forget_at timestamptz(3) NOT NULL,
  PRIMARY KEY (user_id, group_id, filter_id)
);
INSERT INTO grace_deadlines
SELECT group_id, user_id, filter_id, expires_at, expires_at + grace_days * interval '24 hours'
FROM grace_periods JOIN filters ON filters.id = filter_id;

ALTER TABLE service_accounts
  ADD origin text,
  ADD edit_id text,
  ADD closing_reason text,
  ADD lost_access_at timestamptz(3),
  ADD closes_at timestamptz(3),
  ADD check_closing_at timestamptz(3);
CREATE INDEX ON service_accounts (service_id, check_closing_at) WHERE lost_access_at IS NOT NULL;

CREATE TABLE state_changes (
  id serial PRIMARY KEY,
  user_id integer NOT NULL,
  old_state_id integer NOT NULL,
  old_state_name text NOT NULL,
  new_state_id integer NOT NULL,
  new_state_name text NOT NULL,
  reason text NOT NULL,
  actor_name text NOT NULL,
  created_at timestamptz(3) NOT NULL
);
CREATE INDEX ON state_changes (user_id, id);

CREATE TABLE service_account_changes (
  id serial PRIMARY KEY,
  user_id integer NOT NULL,
  service_id text NOT NULL REFERENCES services,
  opened boolean NOT NULL,
  reason text NOT NULL,
  actor_name text NOT NULL,
  created_at timestamptz(3) NOT NULL
);
CREATE INDEX ON service_account_changes (user_id, id);
