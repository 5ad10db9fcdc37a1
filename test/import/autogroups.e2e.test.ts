import { createReadStream } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { repairOrganizationGroups } from '../../server/groups/organizations/members.ts'
import { importAllianceAuth } from '../../server/import/allianceauth.ts'
import { AT, createCommunityBuilder } from '../support/community.ts'
import { describeWithShared } from '../support/needs.ts'
import { startServer } from '../support/server.ts'
import { community, getNotesByCode, group, importRows, pilot, row } from './export.ts'

test('autogroups change at the next sweep only, and then follow the main and the name', async () => {
  const server = await startServer()
  const make = createCommunityBuilder(server)
  const link = (pk: number, groupKey: number) =>
    row('eve_autogroups.managedcorpgroup', pk, { group: groupKey, config: 1, corp: 1 })
  const report = await importRows(server, [
    ...community(),
    row('eve_autogroups.autogroupsconfig', 1, { states: [2], corp_groups: true, corp_group_prefix: 'Corp ' }),
    ...group(2, 'Corp Oldest'),
    ...group(3, 'Corp Kiln Works'),
    link(1, 2),
    link(2, 3),
    link(3, 1),
    ...pilot(13, 'cy', { groups: [2] }),
  ])
  expect(getNotesByCode(report)).toMatchObject({
    unbound_autogroups: ['Home: Fleet'],
    abandoned_autogroups: ['Corp Oldest (Home)'],
    autogroup_moves: ['ada joins Corp Kiln Works', 'cy joins Corp Kiln Works', 'cy leaves Corp Oldest'],
  })
  expect([await make.members({ id: '2' }), await make.members({ id: '3' })]).toEqual([['cy'], []])

  await repairOrganizationGroups(server.app)
  expect(await make.read({ id: '13' }, 'groups { id name }')).toEqual({
    groups: [{ id: '3', name: 'Corp Home' }],
  })
  await server.admin.mutate('updateCharacter', { id: '90000013', ...AT.enemy })
  expect(await make.members({ id: '3' })).toEqual(['ada'])
})

describeWithShared('beside Alliance Auth with its apps', (shared) => {
  test("everybody's organization groups are their autogroups, before and after a sweep", async () => {
    const folder = join(shared, 'allianceauth', 'apps')
    const expected = JSON.parse(await readFile(join(folder, 'expected.json'), 'utf8'))
    const wanted = Object.entries<any>(expected.users).map(([name, user]) => [
      name,
      user.autogroups.toSorted(),
    ])
    const { app, admin } = await startServer()
    const report = await importAllianceAuth(app, createReadStream(join(folder, 'dump.json')))
    async function listGroups() {
      const { users } = await admin.query(
        '{ users { nodes { username groups { name organization { id } } } } }',
      )
      return Object.fromEntries(
        users.nodes.map(({ username, groups }) => [
          username,
          groups.flatMap(({ name, organization }) => (organization ? name : [])).toSorted(),
        ]),
      )
    }
    expect(await listGroups()).toEqual({ root: [], ...Object.fromEntries(wanted) })
    expect(getNotesByCode(report).abandoned_autogroups).toEqual([
      'Corp Kindling Academy (Kindling University)',
    ])
    await repairOrganizationGroups(app)
    expect(await listGroups()).toEqual({ root: [], ...Object.fromEntries(wanted) })
  })
})
