import fc from 'fast-check'
import { expect, test } from 'vitest'
import { updateGroup } from '../../server/groups/manage.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { HOUR } from '../../server/platform/time.ts'
import { createFilter, updateFilter } from '../../server/smart-groups/manage/filters.ts'
import { createSmartGroup, updateSmartGroup } from '../../server/smart-groups/manage/smart-groups.ts'
import { buildDraft } from '../../server/smart-groups/preview/draft.ts'
import { previewDraft } from '../../server/smart-groups/preview/preview.ts'
import { runSmartGroup } from '../../server/smart-groups/triggers/run.ts'
import { createCommunityBuilder, ENEMY, HOME } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'

const alliances = fc.record({ ids: fc.subarray([HOME.id, ENEMY.id], { minLength: 1 }), negate: fc.boolean() })
const mostly = (value: boolean) => fc.constantFrom(value, value, value, !value)

const edits = fc.record({
  /** One past the last makes a new group. */
  target: fc.nat(3),
  switches: fc.record(
    {
      isAuto: mostly(true),
      isEnabled: mostly(true),
      requiresMain: fc.boolean(),
      allowGrace: fc.boolean(),
      checkOnlyOnJoin: mostly(false),
    },
    { requiredKeys: [] },
  ),
  isLimited: mostly(false),
  shared: fc.record({ config: alliances, graceDays: fc.nat(1) }),
  added: alliances,
  operator: fc.constantFrom('all', 'any', 'one'),
  usesExpression: fc.boolean(),
})

test('a preview agrees with saving the edit and running the groups', { timeout: 120_000 }, async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const state = await community.state('Ours', 500, { allianceIds: [HOME.id] })
  const homes = [['home'], ['enemy'], ['home', 'enemy'], ['enemy', 'miners'], ['militia'], []] as const
  for (const [index, places] of homes.entries()) await community.user(`user${index}`, [...places])
  // Without a server nothing acts between the steps of saving, which a preview takes as one.
  await server.stop()
  const { app, clock } = await openTestApp({ databaseUrl: server.databaseUrl })

  const filter = async (kind: string, config: object) =>
    String((await createFilter(app, OPERATOR, { kind: `filters.${kind}`, name: kind, config })).id)
  const shared = await filter('alliance', { ids: [HOME.id] })
  // A chain: each group reads the one before.
  const chain: { id: number; filterId: string }[] = []
  for (const name of ['A', 'B', 'C']) {
    const before = chain.at(-1)
    const filterId = before ? await filter('group', { ids: [before.id], negate: name === 'C' }) : shared
    const { groupId } = await createSmartGroup(app, OPERATOR, { name, isAuto: true, filterIds: [filterId] })
    chain.push({ id: groupId, filterId })
  }

  async function runAll() {
    const where = { isEnabled: true }
    for (const { groupId } of await app.db.prisma.smartGroup.findMany({
      where,
      orderBy: { groupId: 'asc' },
    })) {
      await runSmartGroup(app, OPERATOR, groupId)
    }
  }
  const rows = async (table: string, extra = "''") =>
    (
      await app.db.tuples<[string]>(
        `SELECT user_id || ' ' || name || '/' || ${extra} FROM ${table} JOIN groups ON id = group_id`,
      )
    ).flat()
  const snapshot = async () => ({
    members: await rows('memberships'),
    graces: await rows('grace_periods', 'filter_id'),
  })
  const gained = (effect: string, after: string[], before: string[]) => [
    ...new Set(after.filter((row) => !before.includes(row)).map((row) => `${effect} ${row.split('/')[0]}`)),
  ]
  await runAll()
  const seen = new Set<string>()

  await fc.assert(
    fc.asyncProperty(edits, async (edit) => {
      // Otherwise the removals of earlier edits would add up and set off the brake.
      clock.advance(2 * HOUR)
      const target = chain[edit.target]
      const own = target?.filterId ?? shared
      const expression = (term: string) => ({ operator: edit.operator, terms: [term, own] })
      const stateIds = edit.isLimited ? [state.id] : []
      const name = target ? undefined : 'New'
      const draft = await buildDraft(app, app.db, {
        smartGroup: {
          ...edit.switches,
          groupId: target && String(target.id),
          name,
          stateIds,
          filterIds: [edit.usesExpression ? 'outer' : own],
        },
        filters: [
          { id: shared, ...edit.shared },
          { key: 'inner', kind: 'filters.alliance', config: edit.added },
          { key: 'outer', kind: 'filters.expression', config: expression('inner') },
        ],
      })
      const { entries } = await previewDraft(app, draft, {
        after: undefined,
        take: 1000,
        matches: () => true,
      })

      const before = await snapshot()
      await updateFilter(app, OPERATOR, Number(shared), edit.shared)
      const outer = await filter('expression', expression(await filter('alliance', edit.added)))
      const input = { ...edit.switches, filterIds: [edit.usesExpression ? outer : own] }
      const { groupId } = await (target
        ? updateSmartGroup(app, OPERATOR, target.id, input)
        : createSmartGroup(app, OPERATOR, { ...input, name }))
      await updateGroup(app, OPERATOR, groupId, { stateIds })
      await runAll()
      const after = await snapshot()
      if (!target) await app.db.prisma.group.delete({ where: { id: groupId } })

      expect(
        entries.map(({ effect, userId, rule }) => `${effect} ${userId} ${rule.name}`).toSorted(),
      ).toEqual(
        [
          ...gained('JOIN', after.members, before.members),
          ...gained('LEAVE', before.members, after.members),
          ...gained('GRACE', after.graces, before.graces),
        ].toSorted(),
      )
      for (const { effect } of entries) seen.add(effect)
    }),
    { seed: 20_261_218, numRuns: 40, endOnFailure: true },
  )
  expect(seen).toEqual(new Set(['JOIN', 'LEAVE', 'GRACE']))
})
