import { nameKey } from '../platform/text.ts'
import { insertAndCount, addNotesFromQuery, type ImportContext } from './context.ts'
import { refuseExport, formatShortList } from './errors.ts'
import { assignIds, renameDuplicates, describeChangedIds, overwriteOnConflict } from './ids-and-names.ts'
import { assertReferencesExist, buildKeyLookup, type KeyResolver } from './references.ts'
import { assertUniqueColumn } from './staging.ts'

/** Chooses each user's id and name, and fills `user_keys`, which maps row keys and natural keys to ids. */
async function assignUserIdsAndNames(context: ImportContext): Promise<void> {
  const { change, report } = context
  await assertUniqueColumn(change, 'auth.user', 'pk')
  await assertUniqueColumn(change, 'auth.user', 'natural_key')
  const rows = await change.query<{ pk: string | null; key: string; username: string }>(
    'SELECT pk, natural_key AS key, username FROM "auth.user" ORDER BY length(pk), pk, ctid',
  )
  const entries = await assignIds(context, 'users', rows, ({ key }) => key)
  const existing = await change.tuples<[string]>('SELECT username FROM users')
  const renamed = renameDuplicates(rows, ({ username }) => username, existing.flat())
  report.addNotes(
    'renamed_users',
    [...renamed].map(([row, name]) => `${row.username} → ${name}`),
  )
  report.addNotes(
    'renumbered',
    describeChangedIds(entries, ({ username }) => `user ${username}`),
  )

  await change.query('CREATE TEMP TABLE user_keys (key text, id int) ON COMMIT DROP')
  await change.query(
    `INSERT INTO user_keys SELECT key, id FROM unnest($1::text[], $2::text[], $3::int[]) AS given(pk, name, id),
       unnest(ARRAY[pk, name]) key WHERE key IS NOT NULL`,
    [rows.map(({ pk }) => pk), rows.map(({ key }) => key), entries.map(([, id]) => id)],
  )
  await change.query(
    `UPDATE "auth.user" SET username = name, username_key = name_key
     FROM unnest($1::text[], $2::text[], $3::text[]) AS renamed(key, name, name_key) WHERE natural_key = key`,
    [[...renamed.keys()].map(({ key }) => key), [...renamed.values()], [...renamed.values()].map(nameKey)],
  )
  await change.query('ANALYZE user_keys')
}

async function validateCharacters({ change }: ImportContext): Promise<void> {
  await assertUniqueColumn(change, 'eveonline.evecharacter', 'pk')
  await assertUniqueColumn(change, 'eveonline.evecharacter', 'character_id')
  await assertUniqueColumn(change, 'authentication.characterownership', 'character')
  await assertUniqueColumn(change, 'authentication.userprofile', 'user')
  await assertUniqueColumn(change, 'authentication.userprofile', 'main_character')
  await assertReferencesExist(change, 'authentication.userprofile', 'user', 'auth.user')
  await assertReferencesExist(
    change,
    'authentication.userprofile',
    'main_character',
    'eveonline.evecharacter',
  )
  for (const table of ['authentication.characterownership', 'authentication.ownershiprecord'] as const) {
    await assertReferencesExist(change, table, 'user', 'auth.user')
    await assertReferencesExist(change, table, 'character', 'eveonline.evecharacter')
  }
}

async function assertCharactersAreNew({ change }: ImportContext): Promise<void> {
  const known = await change.tuples<[string]>(
    `SELECT format('%s (%s)', name, id) FROM characters JOIN "eveonline.evecharacter" ON character_id = id ORDER BY id`,
  )
  if (known.length > 0)
    refuseExport(`Muster has these characters already: ${formatShortList(known.flat())}. Delete them first.`)
}

/** Fills the temporary table `profiles` with each user's profile and the owner of their main character. */
async function resolveProfiles(context: ImportContext): Promise<void> {
  await context.change.query(
    `CREATE TEMP TABLE profiles ON COMMIT DROP AS
     SELECT p.line, profile_user.id AS user_id, p.state, p.language, c.character_id AS main_id, owner.id AS main_owner_id
     FROM "authentication.userprofile" p
     JOIN user_keys profile_user ON profile_user.key = p.user
     LEFT JOIN "eveonline.evecharacter" c ON c.pk = p.main_character
     LEFT JOIN "authentication.characterownership" o ON o.character = p.main_character
     LEFT JOIN user_keys owner ON owner.key = o.user;
     ANALYZE profiles`,
  )
  // This is checked by id, because one row can name a user by row key and another by natural key.
  await assertUniqueColumn(context.change, 'authentication.userprofile', 'user_id', 'profiles')
}

async function noteUserProblems(context: ImportContext): Promise<void> {
  const users =
    'FROM "auth.user" u JOIN user_keys k ON k.key = natural_key LEFT JOIN profiles ON user_id = k.id'
  await addNotesFromQuery(
    context,
    'no_profile',
    `SELECT username ${users} WHERE user_id IS NULL ORDER BY k.id`,
  )
  await addNotesFromQuery(
    context,
    'unsupported_passwords',
    'SELECT username FROM "auth.user" WHERE has_foreign_hash',
  )
  await addNotesFromQuery(
    context,
    'shared_addresses',
    `SELECT format('%s (%s)', username, address) FROM "auth.user" JOIN user_keys k ON k.key = natural_key
     JOIN contacts ON user_id = k.id WHERE verified_at IS NULL ORDER BY k.id`,
  )
  const mains = `SELECT format('%s (%s)', username, name) ${users} JOIN characters ON characters.id = main_id`
  await addNotesFromQuery(context, 'claimed_mains', `${mains} WHERE main_owner_id IS NULL ORDER BY k.id`)
  await addNotesFromQuery(context, 'dropped_mains', `${mains} WHERE main_owner_id <> user_id ORDER BY k.id`)
}

const USER_COLUMNS = `username, username_key, email, first_name, last_name, language, is_active, is_staff,
  is_superuser, permissions, state_id, main_character_id, joined_at, last_login_at`

export async function importUsers(
  context: ImportContext,
  resolveState: KeyResolver<number>,
  resolvePermission: KeyResolver<string>,
) {
  const { change, report } = context
  await assignUserIdsAndNames(context)
  await validateCharacters(context)
  // A replacement has deleted every character that is in the way, and has kept those that the export gives to nobody.
  if (!context.trial?.kept.users) await assertCharactersAreNew(context)
  await resolveProfiles(context)

  // Users and characters refer to each other. They are inserted by one statement, because foreign keys are
  // checked at the end of each statement.
  const [counts] = await change.query<{ users: number; characters: number }>(
    `WITH new_users AS (
       INSERT INTO users (id, ${USER_COLUMNS})
       SELECT k.id, username, username_key, email, first_name, last_name, coalesce(language, ''), is_active,
         is_staff, is_superuser, ARRAY(SELECT DISTINCT $1::jsonb ->> perm FROM unnest(user_permissions) perm ORDER BY 1),
         coalesce(($2::jsonb ->> state)::int, (SELECT id FROM states WHERE is_guest)),
         CASE WHEN coalesce(main_owner_id, k.id) = k.id THEN main_id END, date_joined, last_login
       FROM "auth.user" JOIN user_keys k ON k.key = natural_key LEFT JOIN profiles ON user_id = k.id
       ORDER BY k.id ${overwriteOnConflict(USER_COLUMNS)} RETURNING 1
     ), new_characters AS (
       INSERT INTO characters (id, name, corporation_id, alliance_id, faction_id, owner_id, owner_hash)
       SELECT character_id, character_name, corporation_id, alliance_id, faction_id,
         coalesce(owner.id, profiles.user_id), nullif(owner_hash, '')
       FROM "eveonline.evecharacter" c
       LEFT JOIN "authentication.characterownership" o ON o.character = c.pk
       LEFT JOIN user_keys owner ON owner.key = o.user
       LEFT JOIN profiles ON main_id = character_id
       ORDER BY 6, 1 ON CONFLICT (id) DO NOTHING RETURNING 1
     )
     SELECT (SELECT count(*)::int FROM new_users) AS users, (SELECT count(*)::int FROM new_characters) AS characters`,
    [
      await buildKeyLookup(change, 'auth.user', 'unnest(user_permissions)', resolvePermission),
      await buildKeyLookup(change, 'authentication.userprofile', 'state', resolveState),
    ],
  )
  Object.assign(report.imported, counts)

  const users = 'FROM "auth.user" JOIN user_keys k ON k.key = natural_key'
  await insertAndCount(
    context,
    'passwords',
    `INSERT INTO passwords (user_id, hash) SELECT k.id, hash ${users} WHERE hash IS NOT NULL`,
  )
  // An address that two users share stays unverified until one of the users verifies it.
  await change.query(
    `INSERT INTO contacts (user_id, kind, address, address_key, created_at, verified_at)
     SELECT k.id, 'email', email, email_key, $1,
       CASE WHEN count(*) OVER (PARTITION BY email_key) = 1 AND owned IS NULL THEN $1::timestamptz END
     ${users} LEFT JOIN (SELECT address_key FROM contacts WHERE verified_at IS NOT NULL) taken(owned) ON owned = email_key
     WHERE email_key IS NOT NULL`,
    [change.now],
  )
  await insertAndCount(
    context,
    'ownershipRecords',
    `INSERT INTO ownership_records (character_id, user_id, owner_hash, created_at)
     SELECT character_id, k.id, nullif(owner_hash, ''), created FROM "authentication.ownershiprecord" r
     JOIN "eveonline.evecharacter" c ON c.pk = r.character JOIN user_keys k ON k.key = r.user
     ORDER BY created, length(r.pk), r.pk`,
  )
  await noteUserProblems(context)
}
