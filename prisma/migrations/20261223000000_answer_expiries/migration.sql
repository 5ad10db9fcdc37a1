-- When a user must be evaluated again, because the answer of one of the group's filters runs out.
CREATE TABLE answer_expiries (
  group_id integer NOT NULL REFERENCES smart_groups ON DELETE CASCADE,
  user_id integer NOT NULL,
  expires_at timestamptz(3) NOT NULL,
  PRIMARY KEY (group_id, user_id)
);
CREATE INDEX ON answer_expiries (expires_at);
