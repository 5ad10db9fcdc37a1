CREATE TABLE service_statuses (
  service_id text PRIMARY KEY REFERENCES services,
  status text NOT NULL
);
CREATE INDEX ON service_accounts (service_id, user_id) WHERE attempts > 0;

CREATE TABLE webhook_endpoints (
  id serial PRIMARY KEY,
  name text NOT NULL,
  origin text NOT NULL,
  sealed_url text NOT NULL,
  sealed_secret text NOT NULL,
  sealed_old_secret text,
  old_secret_expires_at timestamptz(3),
  message_key text NOT NULL,
  event_types text[] NOT NULL,
  group_ids integer[] NOT NULL DEFAULT '{}',
  owner_id integer REFERENCES users ON DELETE SET NULL,
  owner_token_id integer,
  owner_backend_id text,
  is_enabled boolean NOT NULL DEFAULT true,
  stop_reason text,
  position bigint NOT NULL,
  failures integer NOT NULL DEFAULT 0,
  next_attempt_at timestamptz(3),
  created_at timestamptz(3) NOT NULL
);

CREATE TABLE webhook_deliveries (
  id serial PRIMARY KEY,
  endpoint_id integer NOT NULL REFERENCES webhook_endpoints ON DELETE CASCADE,
  event_id bigint,
  event_type text NOT NULL,
  message_id text NOT NULL,
  is_manual boolean NOT NULL,
  response_status integer,
  error text,
  milliseconds integer NOT NULL,
  created_at timestamptz(3) NOT NULL
);
CREATE INDEX ON webhook_deliveries (endpoint_id, id);
