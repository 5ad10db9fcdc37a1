import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { difference, mapKeys, mapValues, omitBy, pickBy } from 'es-toolkit'
import { expect, test } from 'vitest'
import { importAllianceAuth } from '../../server/import/allianceauth.ts'
import { DAY } from '../../server/platform/time.ts'
import { sweep } from '../../server/smart-groups/triggers/sweep.ts'
import { describeWithShared } from '../support/needs.ts'
import { startServer, testClock, type TestServer } from '../support/server.ts'
import { getNotesByCode } from './export.ts'

const SDE_MODELS = {
  'corptools.eveitemcategory': 'eve_sde.itemcategory',
  'corptools.eveitemgroup': 'eve_sde.itemgroup',
  'corptools.eveitemtype': 'eve_sde.itemtype',
  'corptools.mapregion': 'eve_sde.region',
  'corptools.mapconstellation': 'eve_sde.constellation',
  'corptools.mapsystem': 'eve_sde.solarsystem',
}
const NEW_FIELDS = {
  'corptools.assetsfilter': { location_flags: [], exclude_main_character: false },
  'corptools.skillfilter': { exclude_main_character: false },
  'corptools.timeincorpfilter': { corp: null },
}

/** Writes a row as corptools 3.4 does, on a site in another language. */
function toVersion3({ model, pk, fields }: any) {
  if (SDE_MODELS[model])
    return { model: SDE_MODELS[model], pk, fields: { ...fields, name: `Имя ${pk}`, name_en: fields.name } }
  if (model !== 'corptools.characteraudit') return { model, pk, fields: { ...fields, ...NEW_FIELDS[model] } }
  const isTime = (_value: unknown, name: any) => name.startsWith('last_update_')
  const times = mapKeys(pickBy(pickBy(fields, isTime), Boolean), (_, name: any) => name.slice(12))
  const update_timestamps = mapValues(times, (time: any) => time.replace('Z', '.000000+00:00'))
  return { model, pk, fields: { ...omitBy(fields, isTime), update_timestamps } }
}

/** Refers to users and groups by their names, as `--natural-foreign` does in the models that the importers read. */
function withNaturalKeys(rows: any[]) {
  const name = (model: string, pk: number) => {
    const { fields } = rows.find((row) => row.model === model && row.pk === pk)
    return [fields.username ?? fields.name]
  }
  return rows.map(({ model, pk, fields }) => ({
    model,
    pk,
    fields: {
      ...fields,
      ...(model.startsWith('authentication.') && fields.user && { user: name('auth.user', fields.user) }),
      ...(model.startsWith('memberaudit.') && fields.group && { group: name('auth.group', fields.group) }),
    },
  }))
}

describeWithShared('the example community with corptools and Member Audit', (shared) => {
  const read = (name: string) => JSON.parse(readFileSync(join(shared, 'allianceauth/apps', name), 'utf8'))

  async function importExample(rows: object[], options = {}) {
    const server = await startServer({ clock: testClock(read('expected.json').now) })
    async function* file() {
      yield Buffer.from(JSON.stringify(rows))
    }
    const report = await importAllianceAuth(server.app, file(), options)
    return { server, report }
  }

  /** Lists the answers of these filters that are not those of the peer. */
  async function listDifferences({ admin }: TestServer, ids?: string[]) {
    const { filters } = read('expected.json')
    const differences: string[] = []
    let count = 0
    for (const id of ids ?? Object.keys(filters)) {
      const { users } = await admin.query(
        `{ users { nodes { username filterAudit(filterId: ${id}) { outcome } } } }`,
      )
      for (const { username, filterAudit } of users.nodes.filter((user) => user.username !== 'root')) {
        count++
        if (filterAudit.outcome !== (filters[id].results[username].process ? 'PASS' : 'FAIL'))
          differences.push(`${id} ${username} ${filterAudit.outcome}`)
      }
    }
    expect(count).toBe(60 * (ids?.length ?? 53))
    return differences
  }

  test('all 53 filters answer as in Alliance Auth, and a sweep gives the same members', async () => {
    const { server, report } = await importExample(read('dump.json'))
    const expected = read('expected.json')
    const broken = report.notes.filter(({ severity }) => severity === 'broken')
    expect(new Set(broken.map(({ code }) => code))).toEqual(new Set(['unmanaged_services', 'unread_app']))
    expect(report.notes.slice(0, broken.length)).toEqual(broken)
    expect(broken.flatMap(({ items }) => items).join()).not.toMatch(/corptools|memberaudit/)
    expect(report.firstRun).toHaveLength(25)
    expect(report.firstRun.filter((run) => run.unavailableFilters ?? run.hasUnknowns)).toEqual([])
    expect(await listDifferences(server)).toEqual([])

    await sweep(server.app)
    const members = new Map(
      await server.app.db.tuples<[string, string[]]>(
        `SELECT name, array_agg(username) FROM memberships JOIN groups g ON g.id = group_id
         JOIN users u ON u.id = user_id GROUP BY name`,
      ),
    )
    const wanted = {
      ...mapValues(expected.smart_groups, (group: any) => group.members_after_sweep),
      'Audit Compliant': Object.keys(
        pickBy(expected.users, (user: any) => user.groups.includes('Audit Compliant')),
      ),
    }
    const differences = Object.entries<string[]>(wanted).flatMap(([name, usernames]) => [
      ...difference(members.get(name) ?? [], usernames).map((username) => `${name} has ${username}`),
      ...difference(usernames, members.get(name) ?? []).map((username) => `${name} lacks ${username}`),
    ])
    // Alliance Auth adds this deactivated user to the automatic groups that no state limits.
    expect(differences).toEqual(
      ['Elders', 'Mining Fleet', 'Exhumer Mains'].map((name) => `${name} lacks Lysa_Caldane`),
    )
  })

  test('so they do with corptools 3.4 and natural keys, and still after two months of a trial', async () => {
    // Without eveuniverse, the items and places can only come from eve_sde.
    const rows = withNaturalKeys(read('dump.json').map(toVersion3)).filter(
      ({ model }) => !model.startsWith('eveuniverse.'),
    )
    const { server, report } = await importExample(rows, { isTrial: true })
    expect(getNotesByCode(report).constant_filters).toEqual(['Home station, none chosen: nobody'])
    expect(report.firstRun.map(({ group }) => group)).toContain('Audit Compliant')
    // Version 3 passes nobody on a filter without stations.
    expect((await listDifferences(server)).filter((each) => !/^24 .* FAIL$/.test(each))).toEqual([])

    server.clock.advance(60 * DAY)
    expect(await listDifferences(server, ['1', '2', '17', '18', '27'])).toEqual([])
  })
})
