import { nameKey } from '../platform/validation.ts'
import { numbered, renames, renumberings } from './identity.ts'
import { insert, noteRows, type Job } from './job.ts'
import { reject, someOf } from './problems.ts'
import { assertResolves, assertUnique, lookupFor, type Resolve } from './staging.ts'

/** Settles each user's id and name, and fills `user_keys`, which leads from either kind of key to the id. */
async function identifyUsers({ change, findings }: Job): Promise<void> {
  await assertUnique(change, 'auth.user', 'pk')
  await assertUnique(change, 'auth.user', 'natural_key')
  const rows = await change.query<{ pk: string | null; key: string; username: string }>(
    'SELECT pk, natural_key AS key, username FROM "auth.user" ORDER BY length(pk), pk, ctid',
  )
  const entries = await numbered(change, 'users', rows)
  const existing = await change.tuples<[string]>('SELECT username FROM users')
  const renamed = renames(rows, ({ username }) => username, existing.flat())
  findings.note(
    'renamed_users',
    [...renamed].map(([row, name]) => `${row.username} → ${name}`),
  )
  findings.note(
    'renumbered',
    renumberings(entries, ({ username }) => `user ${username}`),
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

async function checkCharacters({ change }: Job): Promise<void> {
  await assertUnique(change, 'eveonline.evecharacter', 'pk')
  await assertUnique(change, 'eveonline.evecharacter', 'character_id')
  await assertUnique(change, 'authentication.characterownership', 'character')
  await assertUnique(change, 'authentication.userprofile', 'user')
  await assertUnique(change, 'authentication.userprofile', 'main_character')
  await assertResolves(change, 'authentication.userprofile', 'user', 'auth.user')
  await assertResolves(change, 'authentication.userprofile', 'main_character', 'eveonline.evecharacter')
  for (const table of ['authentication.characterownership', 'authentication.ownershiprecord'] as const) {
    await assertResolves(change, table, 'user', 'auth.user')
    await assertResolves(change, table, 'character', 'eveonline.evecharacter')
  }
  const known = await change.tuples<[string]>(
    `SELECT format('%s (%s)', name, id) FROM characters JOIN "eveonline.evecharacter" ON character_id = id ORDER BY id`,
  )
  if (known.length > 0)
    reject(`Muster has these characters already: ${someOf(known.flat())}. Delete them first.`)
}

/** Fills `profiles`, with the owner of each main beside its user. */
async function resolveProfiles(job: Job): Promise<void> {
  await job.change.query(
    `CREATE TEMP TABLE profiles ON COMMIT DROP AS
     SELECT holder.id AS user_id, p.state, p.language, c.character_id AS main_id, owner.id AS main_owner_id
     FROM "authentication.userprofile" p
     JOIN user_keys holder ON holder.key = p.user
     LEFT JOIN "eveonline.evecharacter" c ON c.pk = p.main_character
     LEFT JOIN "authentication.characterownership" o ON o.character = p.main_character
     LEFT JOIN user_keys owner ON owner.key = o.user;
     ANALYZE profiles`,
  )
}

async function noteOddities(job: Job): Promise<void> {
  const users =
    'FROM "auth.user" u JOIN user_keys k ON k.key = natural_key LEFT JOIN profiles ON user_id = k.id'
  await noteRows(job, 'no_profile', `SELECT username ${users} WHERE user_id IS NULL ORDER BY k.id`)
  await noteRows(job, 'unsupported_passwords', 'SELECT username FROM "auth.user" WHERE has_foreign_hash')
  const mains = `SELECT format('%s (%s)', username, name) ${users} JOIN characters ON characters.id = main_id`
  await noteRows(job, 'claimed_mains', `${mains} WHERE main_owner_id IS NULL ORDER BY k.id`)
  await noteRows(job, 'dropped_mains', `${mains} WHERE main_owner_id <> user_id ORDER BY k.id`)
}

export async function importUsers(job: Job, state: Resolve<number>, permission: Resolve<string>) {
  const { change, findings } = job
  await identifyUsers(job)
  await checkCharacters(job)
  await resolveProfiles(job)

  // Users and characters refer to each other, and foreign keys are checked at the end of a statement.
  const [counts] = await change.query<{ users: number; characters: number }>(
    `WITH new_users AS (
       INSERT INTO users (id, username, username_key, email, first_name, last_name, language, is_active, is_staff,
         is_superuser, permissions, state_id, main_character_id, joined_at, last_login_at)
       SELECT k.id, username, username_key, email, first_name, last_name, coalesce(language, ''), is_active,
         is_staff, is_superuser, ARRAY(SELECT DISTINCT $1::jsonb ->> held FROM unnest(user_permissions) held ORDER BY 1),
         coalesce(($2::jsonb ->> state)::int, (SELECT id FROM states WHERE is_guest)),
         CASE WHEN coalesce(main_owner_id, k.id) = k.id THEN main_id END, date_joined, last_login
       FROM "auth.user" JOIN user_keys k ON k.key = natural_key LEFT JOIN profiles ON user_id = k.id
       ORDER BY k.id RETURNING 1
     ), new_characters AS (
       INSERT INTO characters (id, name, corporation_id, alliance_id, faction_id, owner_id, owner_hash)
       SELECT character_id, character_name, corporation_id, alliance_id, faction_id,
         coalesce(owner.id, profiles.user_id), nullif(owner_hash, '')
       FROM "eveonline.evecharacter" c
       LEFT JOIN "authentication.characterownership" o ON o.character = c.pk
       LEFT JOIN user_keys owner ON owner.key = o.user
       LEFT JOIN profiles ON main_id = character_id
       ORDER BY 6, 1 RETURNING 1
     )
     SELECT (SELECT count(*)::int FROM new_users) AS users, (SELECT count(*)::int FROM new_characters) AS characters`,
    [
      await lookupFor(change, 'auth.user', 'unnest(user_permissions)', permission),
      await lookupFor(change, 'authentication.userprofile', 'state', state),
    ],
  )
  Object.assign(findings.imported, counts)

  const users = 'FROM "auth.user" JOIN user_keys k ON k.key = natural_key'
  await insert(
    job,
    'passwords',
    `INSERT INTO passwords (user_id, hash) SELECT k.id, hash ${users} WHERE hash IS NOT NULL`,
  )
  // An address that two users have stays a claim, until one of them proves it.
  await change.query(
    `INSERT INTO contacts (user_id, kind, address, address_key, created_at, verified_at)
     SELECT k.id, 'email', email, email_key, $1,
       CASE WHEN count(*) OVER (PARTITION BY email_key) = 1 AND owned IS NULL THEN $1::timestamptz END
     ${users} LEFT JOIN (SELECT address_key FROM contacts WHERE verified_at IS NOT NULL) taken(owned) ON owned = email_key
     WHERE email_key IS NOT NULL`,
    [change.now],
  )
  await insert(
    job,
    'ownershipRecords',
    `INSERT INTO ownership_records (character_id, user_id, owner_hash, created_at)
     SELECT character_id, k.id, nullif(owner_hash, ''), created FROM "authentication.ownershiprecord" r
     JOIN "eveonline.evecharacter" c ON c.pk = r.character JOIN user_keys k ON k.key = r.user
     ORDER BY created, length(r.pk), r.pk`,
  )
  await noteOddities(job)
}
