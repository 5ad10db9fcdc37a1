import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { definePlugin, type Migration } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { loadCoreMigrations } from '../../server/platform/database/migrate.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp } from '../support/server.ts'

const NOTES = { name: 'notes', sql: 'CREATE TABLE notes (text text)' }

const openWith = (databaseUrl: string, ...migrations: Migration[]) =>
  openTestApp({ databaseUrl, config: { plugins: [definePlugin({ id: 'note-pad', migrations })] } })

test('processes that start together on an empty database apply each migration once', async () => {
  const url = await scratchDatabase({ migrated: false })
  await Promise.all(
    [1, 2, 3].map(() => openWith(url, NOTES, { name: 'row', sql: `INSERT INTO notes VALUES ('')` })),
  )

  const applied = await execute(
    url,
    'SELECT migration_name AS name FROM _prisma_migrations ORDER BY finished_at',
  )
  expect(applied).toEqual((await loadCoreMigrations()).migrations.map(({ name }) => ({ name })))
  expect(await execute(url, 'TABLE plugin_note_pad.notes')).toHaveLength(1)
})

test('a migration that was edited, is unknown or fails stops the start and changes nothing', async () => {
  const url = await scratchDatabase()
  await openWith(url, NOTES)

  await expect(openWith(url, { ...NOTES, sql: 'SELECT 1' })).rejects.toThrow(
    'The migration "notes" of the plugin "note-pad" was edited',
  )
  await expect(
    openWith(url, NOTES, { name: 'drop', sql: 'DROP TABLE notes' }, { name: 'typo', sql: 'SELEC 1' }),
  ).rejects.toThrow('The migration "typo" of the plugin "note-pad" failed: syntax error')
  expect(await execute(url, 'TABLE plugin_note_pad.notes')).toEqual([])

  await execute(url, `INSERT INTO _prisma_migrations VALUES ('id', '', now(), 'from_the_future')`)
  await expect(openWith(url, NOTES)).rejects.toThrow(
    '"from_the_future", which this version of Muster does not know',
  )
})

test('each plugin has its own tables, which context.sql reaches with values as parameters', async () => {
  const [one, two] = ['one', 'two'].map((id) => definePlugin({ id, migrations: [NOTES] }))
  const { app } = await openTestApp({ config: { plugins: [one!, two!] } })
  const { sql } = app.plugins.contextOf(one!)
  const text = `it's'); --`

  await sql`INSERT INTO notes VALUES (${text})`
  expect(await sql`TABLE notes`).toEqual([{ text }])
  expect(await app.plugins.contextOf(two!).sql`TABLE notes`).toEqual([])
  await expect(sql`TABLE users`).rejects.toThrow('relation "users" does not exist')
  expect(await app.db.prisma.user.count()).toBe(0)
})

const SQL_TYPES = {
  Int: 'integer',
  BigInt: 'bigint',
  Float: 'double precision',
  String: 'text',
  Boolean: 'boolean',
  Bytes: 'bytea',
  Json: 'jsonb',
  DateTime: 'timestamp(3) without time zone',
}

const NATIVE_TYPES = {
  'Timestamptz(3)': 'timestamp(3) with time zone',
  'Timestamptz(6)': 'timestamp(6) with time zone',
}

/** Prisma's own comparison needs its schema engine, so this reads the schema's text. */
function columnsIn(schema: string) {
  const blocks = [...schema.replaceAll(/\/\/.*/g, '').matchAll(/^(model|enum) (\w+) \{([^]*?)^\}/gm)].map(
    ([, kind, name, body = '']) => ({
      kind,
      name,
      body,
      sqlName: /@@map\("(\w+)"\)/.exec(body)?.[1] ?? name,
    }),
  )
  const models = blocks.filter(({ kind }) => kind === 'model')
  return models.flatMap(({ body, sqlName }) =>
    [...body.matchAll(/^ +(\w+) +(\w+)(\[\]|\?)?(.*)/gm)].flatMap(([, field, type = '', mark, rest = '']) => {
      if (models.some(({ name }) => name === type)) return []
      const column = /@map\("(\w+)"\)/.exec(rest)?.[1] ?? field
      const native = /@db\.(\S+)/.exec(rest)?.[1]
      const sqlType =
        NATIVE_TYPES[native ?? ''] ??
        native?.toLowerCase() ??
        SQL_TYPES[type] ??
        blocks.find(({ name }) => name === type)?.sqlName
      return `${sqlName}.${column} ${sqlType}${mark ?? ''}`
    }),
  )
}

test('schema.prisma and the migrations agree on tables, columns, types and nullability', async () => {
  // Prisma's lists cannot be optional, and read null as empty.
  const migrated = await execute(
    await scratchDatabase(),
    `SELECT format('%s.%s %s%s', relname, attname, replace(format_type(atttypid, atttypmod), '"', ''),
                   CASE WHEN NOT attnotnull AND attndims = 0 THEN '?' END) AS column
     FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
     WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND relname <> '_prisma_migrations'
       AND attnum > 0 AND NOT attisdropped`,
  )
  const declared = columnsIn(await readFile(join(packageRoot, 'prisma', 'schema.prisma'), 'utf8'))
  expect(declared).toContain('users.email text?')
  expect(migrated.map((row) => row.column).toSorted()).toEqual(declared.toSorted())
})
