-- No foreign key, because a link must not come to look like the operator's when its creator is deleted.
ALTER TABLE links ADD creator_id integer;

ALTER TABLE audit_log ADD changes jsonb;

ALTER TABLE ownership_records ADD ended_at timestamptz(3), ADD ended_by text;

CREATE TABLE alt_removal_requests (
  character_id text PRIMARY KEY REFERENCES characters ON DELETE CASCADE,
  user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
  created_at timestamptz(3) NOT NULL
);
CREATE INDEX ON alt_removal_requests (user_id);

-- The audit log reads these users before and after each change, and searches the changes by their target.
CREATE INDEX ON users (id) WHERE is_superuser OR is_staff OR permissions <> '{}';
CREATE INDEX ON audit_log USING gin (changes jsonb_path_ops);
