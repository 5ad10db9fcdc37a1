import { defineFilter, defineImporter, definePlugin, Refusal, z } from '@muster-auth/sdk'
import { filter, group, row } from './export.ts'

export const skilled = defineFilter({
  id: 'skilled',
  title: 'Skilled',
  description: '',
  config: z.object({ level: z.int().min(1).max(5) }),
  needs: ['characters'],
  async auditFilter(users, { level }, { sql }) {
    const rows = await sql<{ id: string }>`SELECT id FROM accounts WHERE level >= ${level}`
    const passes = ({ characters }) => characters.some((each) => rows.some(({ id }) => id === each.id))
    return new Map(users.map((user) => [user.id, { check: passes(user) }]))
  },
})

const importer = defineImporter({
  id: 'audit',
  source: 'allianceauth',
  models: {
    'audit.skill': z.object({ character: z.int(), level: z.int(), token: z.string().default('') }),
    'audit.rule': z.object({ level: z.int() }),
    'audit.compliance': z.object({ group: z.int() }),
  },
  filters: {
    'audit.rule'({ fields: { level } }) {
      if (level === 0) throw new Refusal({ code: 'invalid', message: 'Level 0 means nothing.' })
      return { kind: skilled, config: { level }, name: level === 5 ? 'Masters' : undefined }
    },
  },
  async run({ rows, resolve, sql, secrets, count, makeSmartGroup, users }) {
    for await (const batch of rows('audit.skill')) {
      const ids = await resolve(
        'character',
        batch.map(({ fields }) => fields.character),
      )
      for (const { character, level, token } of batch.map(({ fields }) => fields)) {
        if (ids.has(character))
          await sql`INSERT INTO accounts VALUES (${ids.get(character)}, ${level}, ${secrets.seal(token)})`
      }
      count('EVE skills', ids.size)
    }
    for await (const batch of rows('audit.compliance'))
      for (const { fields } of batch)
        await makeSmartGroup(fields.group, { kind: skilled, config: { level: 1 }, name: 'Compliant' })
    await users.reportChange(['11'])
  },
  async clear({ sql }) {
    await sql`DELETE FROM accounts`
  },
})

/** Its table has the name of one of the import's temporary tables. */
export const importOnlySkills = definePlugin({
  id: 'skills',
  migrations: [
    {
      name: 'accounts',
      sql: 'CREATE TABLE accounts (id text, level int, token text); CREATE UNIQUE INDEX ON accounts (id)',
    },
  ],
  importers: [importer],
})

export const skills = definePlugin({ ...importOnlySkills, filters: [skilled] })

/** Adds to `community()` the group Pilots, whose filter only ada passes. */
export const skillRows = () => [
  ...group(2, 'Pilots'),
  ...filter(2, 'audit.rule', { name: 'Level 3', level: 3 }),
  row('securegroups.smartgroup', 2, { group: 2, filters: [2] }),
  row('audit.skill', 1, { character: 11, level: 4, token: 'a secret' }),
  row('audit.skill', 2, { character: 12, level: 2 }),
]
