import { spawn } from 'node:child_process'
import { createReadStream } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { sumBy } from 'es-toolkit'
import { expect, test } from 'vitest'
import { importAllianceAuth } from '../../server/import/allianceauth.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { describeWithShared } from '../support/needs.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { getNotesByCode } from './export.ts'

const PERMISSIONS = {
  'auth.group_management': 'groups.manage_members',
  'groupmanagement.request_groups': 'groups.request',
  'securegroups.access_sec_group': 'smart_groups.request',
  'securegroups.audit_sec_group': 'smart_groups.audit',
  'discord.access_discord': 'services.discord.access',
  'mumble.access_mumble': 'services.mumble.access',
}

const EXPORTS = [
  { file: 'dump.json', services: ['discord', 'mumble'] },
  { file: 'dump.natural.json', services: [] as string[] },
]

describeWithShared('beside Alliance Auth', (shared) => {
  const path = (name: string) => join(shared, 'allianceauth', name)

  test.each(EXPORTS)(
    '$file gives its states, permissions, results and logins',
    async ({ file, services }) => {
      const expected = JSON.parse(await readFile(path('expected.json'), 'utf8'))
      const server = await startServer()
      const report = await importAllianceAuth(server.app, createReadStream(path(file)))
      async function everyone(selection: string) {
        const { users } = await server.admin.query(
          `{ users(first: 100) { nodes { username ${selection} } } }`,
        )
        return users.nodes.filter(({ username }) => username !== 'root')
      }

      const users = await everyone(
        'isActive isSuperuser hasPassword permissions state { name } mainCharacter { id } groups { name }',
      )
      expect(users.map(({ username }) => username).toSorted()).toEqual(Object.keys(expected.users).toSorted())
      const { permissions: all } = (await server.admin.query('{ me { permissions } }')).me
      for (const user of users) {
        const wanted = expected.users[user.username]
        expect({ ...user, groups: user.groups.map(({ name }) => name).toSorted() }).toEqual({
          username: user.username,
          isActive: wanted.is_active,
          isSuperuser: wanted.is_superuser,
          hasPassword: wanted.usable_password,
          permissions:
            wanted.permissions === 'ALL'
              ? all
              : wanted.permissions.map((name) => PERMISSIONS[name]).toSorted(),
          state: { name: wanted.state },
          mainCharacter: wanted.main_character_id && { id: String(wanted.main_character_id) },
          groups: wanted.groups.toSorted(),
        })
      }

      const filters = [
        ...Object.values<any>(expected.smart_groups).flatMap((group) => group.filters),
        ...expected.filters_only_inside_expressions,
      ]
      const differences = new Set<string>()
      for (const { smart_filter_id: id, type, name, results } of filters) {
        const service = /^(.+)activefilter$/.exec(type)?.[1]
        for (const { username, filterAudit } of await everyone(
          `filterAudit(filterId: ${id}) { outcome filter { name } }`,
        )) {
          const outcome =
            service && !services.includes(service) ? 'UNKNOWN' : results[username].process ? 'PASS' : 'FAIL'
          if (filterAudit.outcome !== outcome || filterAudit.filter.name !== name)
            differences.add(`${name}: ${username}`)
        }
      }
      expect([...differences].toSorted()).toEqual([])
      expect(getNotesByCode(report).exemptions.toSorted()).toEqual(
        expected.process_vs_audit
          .flatMap((each) => each.users.map((name) => `${each.filter}: ${name}`))
          .toSorted(),
      )

      for (const [identifier, password] of Object.entries(expected.passwords))
        expect(await server.anonymous().refusal('login', { identifier, password })).toBeUndefined()
    },
  )

  test('the export with the common apps names all that is left out, and can be completed only by itself', async () => {
    const { app } = await openTestApp()
    const run = (file: string, isCompletion: boolean) =>
      importAllianceAuth(app, createReadStream(path(file)), { isCompletion })
    const report = await run('apps/dump.json', false)
    expect(report.exportedAt).toBe('2026-12-01T12:00:00.000Z')
    expect(getNotesByCode(report)).not.toHaveProperty('odd_rows')
    expect(getNotesByCode(report).unmanaged_services).toHaveLength(5)
    expect(report.notes.flatMap(({ severity, items }) => (severity === 'broken' ? items : []))).toContain(
      'teamspeak3.authts: 4',
    )

    const listKeys = () => app.db.tuples('TABLE import_keys ORDER BY 1, 2, 3')
    const keys = await listKeys()
    await app.db.query(`DELETE FROM import_keys WHERE key NOT LIKE 'of group %'`)
    await expect(run('dump.json', true)).rejects.toThrow('another community')
    expect(getNotesByCode(await run('apps/dump.json', true))).not.toHaveProperty('unmatched_rows')
    expect(await listKeys()).toEqual(keys)
  })

  test('natural keys give each group the same settings as row keys', async () => {
    const settings: object[] = []
    for (const { file } of EXPORTS) {
      const { app } = await openTestApp()
      await importAllianceAuth(app, createReadStream(path(file)))
      settings.push(
        await app.db.prisma.group.findMany({
          orderBy: { name: 'asc' },
          omit: { id: true },
          include: {
            states: { select: { stateId: true } },
            leaders: { select: { user: { select: { username: true } } } },
            leaderGroups: { select: { leaderGroup: { select: { name: true } } } },
          },
        }),
      )
    }
    expect(settings[0]).toHaveLength(13)
    expect(settings[1]).toEqual(settings[0])
  })

  test('a run of Bench over 10,000 users gives 3,504 members, as forecast', async () => {
    const server = await startServer()
    const { stdout } = spawn(process.execPath, [path('population.mjs'), '10000'])
    const { firstRun } = await importAllianceAuth(server.app, stdout)
    expect(await createCommunityBuilder(server).run({ id: '11' })).toMatchObject({ added: 3504, removed: 0 })
    const members = await server.app.db.prisma.user.findMany({
      where: { memberships: { some: { groupId: 11 } } },
      orderBy: { id: 'asc' },
    })
    expect(sumBy(members, ({ username }) => Number(username.slice(4)))).toBe(17_510_688)
    expect(members.map(({ username }) => username)).toEqual(firstRun[0]?.add)
  })
})
