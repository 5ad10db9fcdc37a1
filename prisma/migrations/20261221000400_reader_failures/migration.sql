ALTER TABLE event_cursors
  ADD failed_event_id bigint,
  ADD failure_attempts integer NOT NULL DEFAULT 0,
  ADD failure_message text,
  ADD failing_since timestamptz(3),
  ADD is_failure_announced boolean NOT NULL DEFAULT false;
