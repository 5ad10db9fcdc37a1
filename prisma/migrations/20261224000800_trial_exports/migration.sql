ALTER TABLE trials ADD reserved_ids jsonb;

CREATE TABLE trial_rows (
  kind text NOT NULL,
  id text NOT NULL,
  label text NOT NULL,
  fields jsonb NOT NULL,
  status text NOT NULL CHECK (status IN ('earlier', 'imported', 'gone')),
  pk text,
  name text,
  stamp text,
  marks text[],
  PRIMARY KEY (kind, id)
);

CREATE TABLE exported_users (
  user_id integer PRIMARY KEY,
  username text NOT NULL,
  access json NOT NULL
);
