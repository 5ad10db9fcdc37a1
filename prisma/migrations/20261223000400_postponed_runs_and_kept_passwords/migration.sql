CREATE TABLE postponed_runs (
  name text NOT NULL,
  key text NOT NULL,
  data jsonb,
  start_at timestamptz(3) NOT NULL,
  failures integer NOT NULL DEFAULT 0,
  PRIMARY KEY (name, key)
);

CREATE INDEX postponed_runs_start_at_idx ON postponed_runs (start_at);

ALTER TABLE passwords ADD COLUMN backend_id text;
