ALTER TABLE imports ADD finished_steps text[] NOT NULL DEFAULT '{}', ADD completion_report json;

CREATE TABLE import_keys (
  source text NOT NULL,
  kind text NOT NULL,
  key text COLLATE "C" NOT NULL,
  id text NOT NULL,
  PRIMARY KEY (source, kind, key)
);
