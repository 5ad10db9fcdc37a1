-- Sorts names as people expect, whatever the database's own locale is: alpha, Bravo, Élite, Wing 2, Wing 10.
DO $$ BEGIN
  CREATE COLLATION natural_order (provider = icu, locale = '@colNumeric=yes');
EXCEPTION WHEN feature_not_supported THEN
  EXECUTE format('CREATE COLLATION natural_order (locale = %L)',
    (SELECT datctype FROM pg_database WHERE datname = current_database()));
END $$;

-- The unique index compares bytes, so that it stays valid when a new version of ICU changes the order.
ALTER TABLE groups DROP CONSTRAINT groups_name_key, ALTER name TYPE text COLLATE natural_order;
CREATE UNIQUE INDEX groups_name_key ON groups (name COLLATE "C");
DROP INDEX IF EXISTS characters_search_idx;
ALTER TABLE characters ALTER name TYPE text COLLATE natural_order;

-- A search ignores case, accents, width, invisible characters, repeated spaces, and the shape of quotes and dashes.
CREATE FUNCTION fold_non_ascii(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN
  replace(replace(replace(replace(
    translate(
      regexp_replace(
        lower(normalize(replace($1, '´', chr(39)), NFKD) COLLATE natural_order) COLLATE "C",
        '[\u00ad\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u065f\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]', '', 'g'),
      'øłđðħŧıς‘’‚‛ʻʼ′“”„‟‐‒–—―−', 'olddhtiσ' || repeat(chr(39), 7) || repeat('"', 4) || repeat('-', 6)),
    'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th');

-- Most names are ASCII, and take the quick way.
CREATE OR REPLACE FUNCTION search_key(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN
  CASE WHEN octet_length($1) = length($1) AND strpos($1, '  ') = 0 THEN lower($1 COLLATE "C")
  ELSE regexp_replace(fold_non_ascii($1) COLLATE "C", '  +', ' ', 'g') END;

-- A real name is listed in both orders, and an international domain also in Unicode.
CREATE OR REPLACE FUNCTION update_user_search(user_ids integer[]) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off AS $$
BEGIN
  IF cardinality(user_ids) = 0 OR current_setting('muster.pause_search_updates', true) = 'on' THEN RETURN; END IF;
  INSERT INTO user_search AS stored
  WITH listed AS MATERIALIZED (
    SELECT u.id,
      concat_ws(E'\n', username, (SELECT name FROM characters WHERE id = main_character_id)) AS public_text,
      array_to_string(
        ARRAY[username, email, nullif(trim(first_name || ' ' || last_name), ''),
            nullif(last_name, '') || ' ' || nullif(first_name, '')]
          || ARRAY(SELECT name COLLATE "default" FROM characters WHERE owner_id = u.id ORDER BY id)
          || ARRAY(SELECT CASE WHEN address ILIKE '%xn--%' THEN address || E'\n' || address_key ELSE address END COLLATE "default"
            FROM contacts WHERE user_id = u.id AND (address IS DISTINCT FROM email OR address ILIKE '%xn--%') ORDER BY id),
        E'\n') AS private_text
    FROM users u WHERE u.id = ANY(user_ids))
  SELECT id, search_key(public_text), search_key(private_text) FROM listed
  ON CONFLICT (user_id) DO UPDATE SET public_text = excluded.public_text, private_text = excluded.private_text
  WHERE (stored.public_text, stored.private_text) <> (excluded.public_text, excluded.private_text);
END $$;

SELECT update_user_search(ARRAY(SELECT id FROM users));
SELECT create_search_indexes();

-- The users whose stored keys may differ from what `nameKey` gives now. SQL cannot compute those keys, so the server
-- updates them when it starts. A user stays here for as long as another user has the new key.
CREATE TABLE outdated_name_keys (user_id integer PRIMARY KEY REFERENCES users ON DELETE CASCADE);
INSERT INTO outdated_name_keys
SELECT id FROM users WHERE concat(username_key, login_key) ~ '[^!-~]|xn--'
UNION SELECT user_id FROM contacts WHERE address_key ~ '[^!-~]|xn--';
