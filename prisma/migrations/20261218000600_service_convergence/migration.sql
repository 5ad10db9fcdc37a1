CREATE TYPE account_phase AS ENUM ('activating', 'active', 'removing');

ALTER TABLE service_accounts
  -- The account of a deleted user stays on record until the service has closed it.
  DROP CONSTRAINT service_accounts_user_id_fkey,
  ADD phase account_phase NOT NULL DEFAULT 'active',
  ADD applicant jsonb,
  ADD activated_at timestamptz(3),
  ADD is_stale boolean NOT NULL DEFAULT false,
  ADD wanted jsonb,
  ADD confirmed_groups jsonb,
  ADD tasks text[] NOT NULL DEFAULT '{}',
  ADD refusals jsonb NOT NULL DEFAULT '{}',
  ADD attempts integer NOT NULL DEFAULT 0,
  ADD next_attempt_at timestamptz(3),
  ADD last_error text,
  ADD is_syncing boolean NOT NULL DEFAULT false,
  ADD leased_until timestamptz(3);

CREATE INDEX ON service_accounts (service_id, (phase = 'active'), next_attempt_at, user_id)
  WHERE next_attempt_at IS NOT NULL;
CREATE INDEX ON service_accounts (service_id, user_id) WHERE is_stale;

CREATE TABLE service_pauses (
  service_id text REFERENCES services,
  only_notices boolean,
  ends_at timestamptz(3) NOT NULL,
  reason text NOT NULL,
  PRIMARY KEY (service_id, only_notices)
);

CREATE TABLE service_notices (
  service_id text,
  event_id bigint,
  user_id integer NOT NULL,
  title text NOT NULL,
  message text NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  next_attempt_at timestamptz(3) NOT NULL,
  PRIMARY KEY (service_id, event_id),
  FOREIGN KEY (user_id, service_id) REFERENCES service_accounts ON DELETE CASCADE
);

CREATE INDEX ON service_notices (user_id, service_id);

CREATE TABLE service_name_templates (
  id serial PRIMARY KEY,
  service_id text NOT NULL REFERENCES services,
  state_id integer REFERENCES states ON DELETE CASCADE,
  template text NOT NULL,
  UNIQUE NULLS NOT DISTINCT (service_id, state_id)
);
