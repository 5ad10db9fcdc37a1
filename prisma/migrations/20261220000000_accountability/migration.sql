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

ALTER TABLE identities ADD is_added_by_user boolean NOT NULL DEFAULT false, ADD asked_at timestamptz(6);
UPDATE identities SET is_added_by_user = true
WHERE (user_id, backend_id) IN (
  SELECT actor_id, input ->> 'backend' FROM audit_log
  WHERE action IN ('linkIdentity', 'beginIdentityLink') AND outcome = 'succeeded');
