import fc from 'fast-check'
import { expect, test } from 'vitest'
import { canAffect, sortIntoLevels } from '../../server/smart-groups/engine/order.ts'
import type { RuleSet } from '../../server/smart-groups/engine/rules.ts'

const SEEDED = { seed: 2027, numRuns: 300 }

/** For each smart group, the ids of the groups that its filters read, or 'any' if they may read every group. */
type Reads = Record<number, readonly number[] | 'any'>

/** The rules have only the fields that their order depends on. */
function createRuleSet(reads: Reads): RuleSet {
  const rules = Object.entries(reads).map(([id, groupIds]) => ({
    id: Number(id),
    reads: { anyGroup: groupIds === 'any', groupIds: new Set(groupIds === 'any' ? [] : groupIds) },
  }))
  return { rules: new Map(rules.map((rule) => [rule.id, rule])) } as unknown as RuleSet
}

const sortIds = (reads: Reads) =>
  sortIntoLevels(createRuleSet(reads)).map((level) => level.map(({ id }) => id))

test('no groups make no levels', () => {
  expect(sortIds({})).toEqual([])
})

test('independent groups share a level', () => {
  expect(sortIds({ 1: [], 2: [] })).toEqual([[1, 2]])
})

test('a chain of groups is sorted from its start, whatever the ids', () => {
  expect(sortIds({ 1: [3], 2: [], 3: [2] })).toEqual([[2], [3], [1]])
})

test('a group comes after the highest of the groups that it reads', () => {
  expect(sortIds({ 1: [], 2: [1], 3: [1, 2] })).toEqual([[1], [2], [3]])
})

test('reading an ordinary group does not raise a level', () => {
  expect(sortIds({ 1: [99], 2: [] })).toEqual([[1, 2]])
})

test('a group that may read any group comes after the other groups', () => {
  expect(sortIds({ 1: 'any', 2: [], 3: [2] })).toEqual([[2], [3], [1]])
})

test('groups that may read any group share a level', () => {
  expect(sortIds({ 1: 'any', 2: 'any', 3: [] })).toEqual([[3], [1, 2]])
})

test('a cycle is cut, so that each of its groups has a level of its own', () => {
  expect(sortIds({ 1: [2], 2: [1] }).map((level) => level.length)).toEqual([1, 1])
})

test('a group affects the groups that read it through other groups', () => {
  expect(canAffect(createRuleSet({ 1: [], 2: [1], 3: [2] }), 1, 3)).toBe(true)
})

test('a group does not affect the groups that it reads', () => {
  expect(canAffect(createRuleSet({ 1: [], 2: [1] }), 2, 1)).toBe(false)
})

const IDS = [1, 2, 3, 4, 5, 6, 7, 8]

/** The groups are shuffled, and each group reads only groups before it, so there is no cycle. */
const acyclicReads = fc
  .shuffledSubarray(IDS, { minLength: 1 })
  .chain((ids) =>
    fc.record(Object.fromEntries(ids.map((id, index) => [id, fc.subarray(ids.slice(0, index))]))),
  )

const anyReads = fc.dictionary(
  fc.constantFrom(...IDS.map(String)),
  fc.oneof(fc.subarray(IDS), fc.constant('any' as const)),
)

test('without a cycle, a group comes right after the last of the groups that it reads', () => {
  fc.assert(
    fc.property(acyclicReads, (reads) => {
      const levels = sortIds(reads)
      const getLevel = (id: number) => levels.findIndex((level) => level.includes(id))
      for (const [id, groupIds] of Object.entries(reads)) {
        expect(getLevel(Number(id))).toBe(Math.max(-1, ...groupIds.map(getLevel)) + 1)
      }
    }),
    SEEDED,
  )
})

test('every group is on exactly one level, even with cycles', () => {
  fc.assert(
    fc.property(anyReads, (reads) => {
      expect(sortIds(reads).flat().toSorted()).toEqual(Object.keys(reads).map(Number))
    }),
    SEEDED,
  )
})
