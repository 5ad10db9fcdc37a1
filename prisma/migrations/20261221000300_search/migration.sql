-- The form in which a search compares both the stored text and the term. A migration that replaces this function
-- must also run update_user_search() for all users, and rebuild characters_search_idx.
CREATE FUNCTION search_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN lower($1);

-- Everything by which a user can be found, with one value on each line. A search reads this one narrow table and not
-- users, characters and contacts. The triggers below keep it up to date, and delete its rows.
CREATE TABLE user_search (
  user_id integer PRIMARY KEY,
  public_text text NOT NULL,
  private_text text NOT NULL
);

-- The plan is kept for the life of the connection. Without enable_seqscan = off, a plan that was made while the tables
-- were small would read all characters once for each user of an import.
CREATE FUNCTION update_user_search(user_ids integer[]) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
BEGIN
  IF cardinality(user_ids) = 0 OR current_setting('muster.pause_search_updates', true) = 'on' THEN RETURN; END IF;
  INSERT INTO user_search AS stored
  SELECT u.id,
    search_key(concat_ws(E'\n', username, (SELECT name FROM characters WHERE id = main_character_id))),
    search_key(array_to_string(
      ARRAY[username, email, nullif(first_name, ''), nullif(last_name, '')]
        || ARRAY(SELECT name FROM characters WHERE owner_id = u.id ORDER BY id)
        || ARRAY(SELECT address FROM contacts WHERE user_id = u.id AND address IS DISTINCT FROM email ORDER BY id),
      E'\n'))
  FROM users u WHERE u.id = ANY(user_ids)
  ON CONFLICT (user_id) DO UPDATE SET public_text = excluded.public_text, private_text = excluded.private_text
  WHERE (stored.public_text, stored.private_text) <> (excluded.public_text, excluded.private_text);
END $$;

-- The triggers run once for each statement, so that bulk writes stay quick. They need no lock of their own, because
-- these columns are written only in changes, which run one at a time.

CREATE FUNCTION on_users_written() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'DELETE' THEN
    DELETE FROM user_search WHERE user_id = ANY(ARRAY(SELECT id FROM old_rows));
  ELSIF TG_OP = 'INSERT' THEN
    PERFORM update_user_search(ARRAY(SELECT id FROM new_rows));
  ELSE
    PERFORM update_user_search(ARRAY(SELECT id FROM (
      SELECT id, username, email, first_name, last_name, main_character_id FROM new_rows
      EXCEPT SELECT id, username, email, first_name, last_name, main_character_id FROM old_rows) changed));
  END IF;
  RETURN NULL;
END $$;

CREATE FUNCTION on_characters_written() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'DELETE' THEN
    PERFORM update_user_search(ARRAY(SELECT owner_id FROM old_rows));
  ELSIF TG_OP = 'INSERT' THEN
    PERFORM update_user_search(ARRAY(SELECT owner_id FROM new_rows));
  ELSE
    PERFORM update_user_search(ARRAY(SELECT owner_id FROM (
      (SELECT id, name, owner_id FROM new_rows EXCEPT SELECT id, name, owner_id FROM old_rows) UNION ALL
      (SELECT id, name, owner_id FROM old_rows EXCEPT SELECT id, name, owner_id FROM new_rows)) changed));
  END IF;
  RETURN NULL;
END $$;

CREATE FUNCTION on_contacts_written() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP <> 'INSERT' THEN PERFORM update_user_search(ARRAY(SELECT user_id FROM old_rows)); END IF;
  IF TG_OP <> 'DELETE' THEN PERFORM update_user_search(ARRAY(SELECT user_id FROM new_rows)); END IF;
  RETURN NULL;
END $$;

-- ENABLE ALWAYS keeps the table right during a bulk load that turns ordinary triggers off.
DO $$
DECLARE
  source text;
BEGIN
  FOREACH source IN ARRAY ARRAY['users', 'characters', 'contacts'] LOOP
    EXECUTE format($sql$
      CREATE TRIGGER search_insert AFTER INSERT ON %1$s REFERENCING NEW TABLE new_rows
        EXECUTE FUNCTION on_%1$s_written();
      CREATE TRIGGER search_update AFTER UPDATE ON %1$s REFERENCING OLD TABLE old_rows NEW TABLE new_rows
        EXECUTE FUNCTION on_%1$s_written();
      CREATE TRIGGER search_delete AFTER DELETE ON %1$s REFERENCING OLD TABLE old_rows
        EXECUTE FUNCTION on_%1$s_written();
      ALTER TABLE %1$s ENABLE ALWAYS TRIGGER search_insert, ENABLE ALWAYS TRIGGER search_update,
        ENABLE ALWAYS TRIGGER search_delete
    $sql$, source);
  END LOOP;
END $$;

SELECT update_user_search(ARRAY(SELECT id FROM users));

CREATE FUNCTION has_search_indexes() RETURNS boolean LANGUAGE sql STABLE
RETURN num_nulls(
  to_regclass('user_search_public_idx'), to_regclass('user_search_private_idx'), to_regclass('characters_search_idx')
) = 0;

-- Search also works without the indexes. So if pg_trgm cannot be used, this returns the reason and does not fail.
CREATE FUNCTION create_search_indexes() RETURNS text LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  CREATE EXTENSION IF NOT EXISTS pg_trgm;
  EXECUTE format($sql$
    CREATE INDEX IF NOT EXISTS user_search_public_idx ON user_search USING gin (public_text %1$s.gin_trgm_ops);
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
