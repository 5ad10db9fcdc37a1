-- A deleted group stays in the list, so that a token never loses its limit.
ALTER TABLE api_tokens ADD group_ids integer[] NOT NULL DEFAULT '{}';

-- Earlier decisions name their user only by the username of the time.
ALTER TABLE request_decisions ADD user_id integer;
UPDATE request_decisions d SET user_id = u.id FROM users u WHERE u.username = d.username AND u.joined_at <= d.decided_at;
CREATE INDEX ON request_decisions (user_id, id);

CREATE INDEX ON membership_changes (created_at);
CREATE INDEX ON state_changes (created_at);
CREATE INDEX ON service_account_changes (created_at);

-- When deleted users entered (1) and left (-1) each state. It names nobody, and keeps the counts of past days right.
CREATE TABLE erased_state_moves (
  id serial PRIMARY KEY,
  state_id integer NOT NULL,
  delta integer NOT NULL,
  created_at timestamptz(3) NOT NULL
);

-- Until now, states had no history, or lost the history of deleted users.
CREATE TABLE state_history_start (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  starts_at timestamptz(3) NOT NULL
);
INSERT INTO state_history_start (starts_at) SELECT now() WHERE EXISTS (SELECT FROM users);

-- Each text of user_search is for callers with other permissions, and a search reads all the texts that its caller may
-- see. The two names are what the list of users is ordered by.
DROP TABLE user_search;
CREATE TABLE user_search (
  user_id integer PRIMARY KEY,
  username text COLLATE natural_order NOT NULL,
  main_name text COLLATE natural_order,
  public_text text NOT NULL,
  alt_text text NOT NULL,
  service_text text NOT NULL,
  private_text text NOT NULL
);

CREATE INDEX ON characters (corporation_id);
CREATE INDEX ON characters (alliance_id);
CREATE INDEX ON users (joined_at, id);

CREATE OR REPLACE FUNCTION update_user_search(user_ids integer[]) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
BEGIN
  IF cardinality(user_ids) = 0 OR current_setting('muster.pause_search_updates', true) = 'on' THEN RETURN; END IF;
  INSERT INTO user_search AS stored
  WITH listed AS MATERIALIZED (
    SELECT u.id, u.username, own.main_name,
      concat_ws(E'\n', u.username, own.main_text) AS public_text,
      coalesce(own.alt_text, '') AS alt_text,
      array_to_string(
        ARRAY(SELECT username FROM service_accounts WHERE user_id = u.id AND phase = 'active' ORDER BY service_id),
        E'\n') AS service_text,
      array_to_string(
        ARRAY[email, nullif(trim(first_name || ' ' || last_name), ''), nullif(last_name, '') || ' ' || nullif(first_name, '')]
          || ARRAY(SELECT CASE WHEN address ILIKE '%xn--%' THEN address || E'\n' || address_key ELSE address END COLLATE "default"
            FROM contacts WHERE user_id = u.id AND (address IS DISTINCT FROM email OR address ILIKE '%xn--%') ORDER BY id),
        E'\n') AS private_text
    FROM users u, LATERAL (
      SELECT min(name) FILTER (WHERE is_main) AS main_name, min(lines) FILTER (WHERE is_main) AS main_text,
        string_agg(lines, E'\n') FILTER (WHERE NOT is_main) AS alt_text
      FROM (
        SELECT c.name, c.id IS NOT DISTINCT FROM u.main_character_id AS is_main,
          concat(c.name COLLATE "default", E'\n', (
            SELECT concat(o.name, ' [' || nullif(o.ticker, '') || ']') FROM organizations o WHERE o.id = c.corporation_id)) AS lines
        FROM characters c WHERE c.owner_id = u.id ORDER BY c.id) owned) own
    WHERE u.id = ANY(user_ids))
  SELECT id, username, main_name,
    search_key(public_text), search_key(alt_text), search_key(service_text), search_key(private_text)
  FROM listed
  ON CONFLICT (user_id) DO UPDATE
  SET username = excluded.username, main_name = excluded.main_name, public_text = excluded.public_text,
    alt_text = excluded.alt_text, service_text = excluded.service_text, private_text = excluded.private_text
  WHERE stored IS DISTINCT FROM excluded;
END $$;

CREATE OR REPLACE FUNCTION on_characters_written() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'DELETE' THEN
    PERFORM update_user_search(ARRAY(SELECT owner_id FROM old_rows));
  ELSIF TG_OP = 'INSERT' THEN
    PERFORM update_user_search(ARRAY(SELECT owner_id FROM new_rows));
  ELSE
    PERFORM update_user_search(ARRAY(SELECT owner_id FROM (
      (SELECT id, name, owner_id, corporation_id FROM new_rows EXCEPT SELECT id, name, owner_id, corporation_id FROM old_rows)
      UNION ALL
      (SELECT id, name, owner_id, corporation_id FROM old_rows EXCEPT SELECT id, name, owner_id, corporation_id FROM new_rows)
    ) changed));
  END IF;
  RETURN NULL;
END $$;

CREATE FUNCTION on_corporation_renamed() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM update_user_search(ARRAY(SELECT DISTINCT owner_id FROM characters WHERE corporation_id = NEW.id));
  RETURN NULL;
END $$;

CREATE TRIGGER search_update AFTER UPDATE OF name, ticker ON organizations FOR EACH ROW
  WHEN (NEW.kind = 'corporation' AND (OLD.name, OLD.ticker) <> (NEW.name, NEW.ticker))
  EXECUTE FUNCTION on_corporation_renamed();
ALTER TABLE organizations ENABLE ALWAYS TRIGGER search_update;

CREATE FUNCTION on_service_accounts_written() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN
    PERFORM update_user_search(ARRAY(SELECT user_id FROM new_rows WHERE phase = 'active'));
  ELSE
    PERFORM update_user_search(ARRAY[OLD.user_id]);
  END IF;
  RETURN NULL;
END $$;

-- A sync writes these rows all the time, and seldom changes a username. A condition on each row costs it next to nothing.
CREATE TRIGGER search_insert AFTER INSERT ON service_accounts REFERENCING NEW TABLE new_rows
  EXECUTE FUNCTION on_service_accounts_written();
CREATE TRIGGER search_update AFTER UPDATE OF username, phase ON service_accounts FOR EACH ROW
  WHEN ('active' IN (OLD.phase, NEW.phase) AND (OLD.username, OLD.phase) <> (NEW.username, NEW.phase))
  EXECUTE FUNCTION on_service_accounts_written();
CREATE TRIGGER search_delete AFTER DELETE ON service_accounts FOR EACH ROW
  WHEN (OLD.phase = 'active') EXECUTE FUNCTION on_service_accounts_written();
ALTER TABLE service_accounts ENABLE ALWAYS TRIGGER search_insert, ENABLE ALWAYS TRIGGER search_update,
  ENABLE ALWAYS TRIGGER search_delete;

SELECT update_user_search(ARRAY(SELECT id FROM users));

CREATE INDEX ON user_search (username, user_id);
CREATE INDEX ON user_search (main_name, user_id);

CREATE OR REPLACE FUNCTION has_search_indexes() RETURNS boolean LANGUAGE sql STABLE
RETURN num_nulls(
  to_regclass('user_search_public_idx'), to_regclass('user_search_alt_idx'), to_regclass('user_search_service_idx'),
  to_regclass('user_search_private_idx'), to_regclass('characters_search_idx')
) = 0;

-- Search also works without the indexes. So if pg_trgm cannot be used, this returns the reason and does not fail.
CREATE OR REPLACE FUNCTION create_search_indexes() RETURNS text LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  CREATE EXTENSION IF NOT EXISTS pg_trgm;
  EXECUTE format($sql$
    CREATE INDEX IF NOT EXISTS user_search_public_idx ON user_search USING gin (public_text %1$s.gin_trgm_ops);
    CREATE INDEX IF NOT EXISTS user_search_alt_idx ON user_search USING gin (alt_text %1$s.gin_trgm_ops);
    CREATE INDEX IF NOT EXISTS user_search_service_idx ON user_search USING gin (service_text %1$s.gin_trgm_ops);
    CREATE INDEX IF NOT EXISTS user_search_private_idx ON user_search USING gin (private_text %1$s.gin_trgm_ops);
    CREATE INDEX IF NOT EXISTS characters_search_idx ON characters USING gin (search_key(name) %1$s.gin_trgm_ops)
  $sql$, (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm'));
  IF EXISTS (SELECT FROM characters) THEN ANALYZE characters; END IF;
  RETURN NULL;
EXCEPTION WHEN OTHERS THEN
  RETURN SQLERRM;
END $$;

SELECT create_search_indexes();

-- Statistics of an empty table would mislead the planner once it fills.
DO $$ BEGIN IF EXISTS (SELECT FROM user_search) THEN ANALYZE user_search; END IF; END $$;
