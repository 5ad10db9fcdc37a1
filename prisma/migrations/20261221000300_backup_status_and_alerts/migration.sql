CREATE TABLE backup_status (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  newest_at timestamptz(3),
  failure text
);

CREATE TABLE alerts (
  kind text PRIMARY KEY
);
