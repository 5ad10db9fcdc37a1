CREATE TABLE group_bindings (
  group_id integer NOT NULL REFERENCES groups ON DELETE CASCADE,
  backend_id text NOT NULL,
  external_id text,
  name text NOT NULL,
  first_name text NOT NULL,
  pending_name text,
  PRIMARY KEY (group_id, backend_id),
  UNIQUE (backend_id, external_id)
);
