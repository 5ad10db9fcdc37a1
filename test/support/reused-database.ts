// Copying a database, connecting to it and warming up Prisma cost more than most tests do. So each test process
// keeps the databases that it has made, with their open connections, and empties them between tests.
import { onTestFinished } from 'vitest'
import { connectDatabase, type Database } from '../../server/platform/database/client.ts'
import { silentLog } from '../../server/platform/log.ts'
import { createDatabase, dropDatabase } from './scratch.ts'

/** The schemas of a server with the default plugins. */
const SCHEMAS = `ARRAY['public', 'pgboss', 'plugin_character_data']::regnamespace[]`

/** Changes if a test alters a table or the database, or fills the tables so much that later tests would be slow. */
const FINGERPRINT = `
  WITH own AS (SELECT oid, xmin FROM pg_class WHERE relnamespace = ANY(${SCHEMAS}) AND relkind IN ('r', 'p'))
  SELECT concat_ws(' ',
    (SELECT sum(xmin::text::bigint) FROM own),
    (SELECT sum(xmin::text::bigint) FROM pg_attribute WHERE attrelid = ANY(ARRAY(SELECT oid FROM own))),
    (SELECT sum(xmin::text::bigint) FROM _prisma_migrations),
    (SELECT xmin FROM pg_database WHERE datname = current_database()),
    (SELECT count(*) FROM pg_db_role_setting WHERE setdatabase = (SELECT oid FROM pg_database WHERE datname = current_database())),
    (SELECT sum(pg_relation_size(oid)) > 1e6 FROM own))`

/** Whatever a test has left connected, such as a command that it killed, must not write into the next test. */
const DISCONNECT_OTHERS = `
  SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity
  WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'
    AND (application_name <> 'muster' OR state <> 'idle')`

const DROP_OTHER_SCHEMAS = `
  DO $$ DECLARE name text; BEGIN
    FOR name IN SELECT oid::regnamespace::text FROM pg_namespace
      WHERE oid <> ALL(${SCHEMAS}) AND nspname !~ '^(pg_|information_schema$)'
    LOOP EXECUTE format('DROP SCHEMA %s CASCADE', name); END LOOP;
  END $$`

/** The statements that give every table and sequence the contents that it has now. */
async function buildResetScript(db: Database) {
  const tables = await db.tuples<[string]>(
    `SELECT oid::regclass::text FROM pg_class
     WHERE relnamespace = ANY(${SCHEMAS}) AND relkind IN ('r', 'p') AND NOT relispartition AND relname <> '_prisma_migrations'`,
  )
  // As a replica, PostgreSQL neither checks foreign keys nor cascades.
  const statements = [DROP_OTHER_SCHEMAS, 'SET LOCAL session_replication_role = replica']
  for (const [table] of tables) {
    const [refill] = await db.tuples<[string]>(
      `SELECT format('INSERT INTO ${table} SELECT * FROM json_populate_recordset(null::${table}, %L)', json_agg(t))
       FROM ${table} t HAVING count(*) > 0`,
    )
    statements.push(`DELETE FROM ${table}`, ...(refill ?? []))
  }
  const sequences = await db.tuples<[string]>(
    `SELECT format('setval(%L, %s, %L)', schemaname || '.' || sequencename, coalesce(last_value, start_value), last_value IS NOT NULL)
     FROM pg_sequences`,
  )
  return [...statements, `SELECT ${sequences.join()}`].join(';')
}

async function openReusable() {
  const db = connectDatabase(await createDatabase(), silentLog())
  const readFingerprint = async () => (await db.prepared.tuples(FINGERPRINT)).join()
  const [fingerprint, resetScript] = [await readFingerprint(), await buildResetScript(db)]
  return {
    db,
    /** Empties the database, and says whether it is as good as new. */
    async reset() {
      await db.prepared.query(DISCONNECT_OTHERS)
      if ((await readFingerprint()) !== fingerprint) return false
      await db.query(resetScript)
      return true
    },
  }
}

const idle: Awaited<ReturnType<typeof openReusable>>[] = []

/** Returns an empty, migrated and connected database, which goes back to the pool after the current test. */
export async function borrowDatabase() {
  const reusable = idle.pop() ?? (await openReusable())
  onTestFinished(async () => {
    if (await reusable.reset().catch(() => false)) return void idle.push(reusable)
    await dropDatabase(reusable.db.url)
    await reusable.db.close()
  })
  return reusable.db
}
