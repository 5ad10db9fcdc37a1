CREATE TABLE trials (
  id serial PRIMARY KEY,
  started_at timestamptz(3) NOT NULL,
  ended_at timestamptz(3),
  last_event_id bigint,
  CHECK ((ended_at IS NULL) = (last_event_id IS NULL))
);

CREATE UNIQUE INDEX trials_one_running ON trials ((true)) WHERE ended_at IS NULL;

ALTER TABLE grace_periods ADD COLUMN began_in_trial boolean NOT NULL DEFAULT false;
