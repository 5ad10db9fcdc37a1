CREATE TABLE batched_work (
  id serial PRIMARY KEY,
  kind text NOT NULL,
  data json NOT NULL,
  user_ids integer[] NOT NULL,
  done integer NOT NULL DEFAULT 0,
  planned_moves jsonb NOT NULL,
  actor_id integer,
  actor_name text NOT NULL,
  progressed_at timestamptz(3) NOT NULL
);

-- A decided hold keeps its entries, and every live update asks whether any of them is still active.
CREATE INDEX ON hold_entries (hold_id) WHERE is_active;

ALTER TABLE events ADD is_batched boolean NOT NULL DEFAULT false;
