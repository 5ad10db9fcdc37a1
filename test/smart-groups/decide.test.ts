import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import type { ChangeOrigin } from '../../server/platform/events/origin.ts'
import { formatMessage } from '../../server/platform/message.ts'
import { addMilliseconds, DAY } from '../../server/platform/time.ts'
import {
  decide,
  isMember,
  getJoinOutcome,
  type EvaluationInput,
} from '../../server/smart-groups/engine/decide.ts'
import { toRule, type RuleSource } from '../../server/smart-groups/engine/rules.ts'
import { NO_STANDING, type Standing } from '../../server/smart-groups/engine/standing.ts'

const NOW = new Date('2030-01-01T00:00:00Z')
const TOMORROW = addMilliseconds(NOW, DAY)
const SEEDED = { seed: 2027, numRuns: 300 }

const inEnglish = (text: string) => expect.toSatisfy((reason) => formatMessage(reason) === text)

interface Scenario {
  /** The answer of each filter. The filters have the ids 1, 2, 3 and so on. */
  checks: (boolean | null)[]
  isMember?: boolean
  rule?: Partial<RuleSource>
  user?: Partial<EvaluationInput['user']>
  graceDays?: number
  uninstalledFilterIds?: number[]
  standing?: Partial<Standing>
  origin?: ChangeOrigin
}

/** By default the group is an auto group without grace, and the user is active, has a main and is no member. */
function createInput(scenario: Scenario): EvaluationInput {
  const { checks, graceDays = 5, uninstalledFilterIds = [] } = scenario
  const filters = checks.map((_, index) => ({
    id: index + 1,
    kind: 'acme.test',
    name: `Filter ${index + 1}`,
    description: '',
    config: {},
    graceDays,
    implementation: undefined,
    settings: {},
    references: [],
    terms: [],
    problems: uninstalledFilterIds.includes(index + 1)
      ? [{ field: 'kind', code: 'unknown_kind', message: '' }]
      : [],
  }))
  const rule = toRule(
    {
      id: 7,
      name: 'Fleet',
      filterIds: filters.map(({ id }) => id),
      stateIds: [],
      isAuto: true,
      isEnabled: true,
      requiresMain: true,
      checkOnlyOnJoin: false,
      allowGrace: false,
      ignoreMissingFilters: false,
      notifyOnAdd: false,
      notifyOnGrace: false,
      notifyOnRemove: false,
      ...scenario.rule,
    },
    { filters: new Map(filters.map((filter) => [filter.id, filter])), groups: new Map(), states: new Map() },
  )
  const user = {
    id: '42',
    username: 'ada',
    isActive: true,
    state: { id: '1', name: 'Guest' },
    mainCharacterId: '9001',
    mainCharacter: null,
    characters: [],
    groups: scenario.isMember ? [rule.group] : [],
    serviceAccounts: [],
    identities: [],
    ...scenario.user,
  }
  return { rule, user, results: checks.map((check) => ({ check, message: '' })) }
}

const rejected = (key: string): Partial<Standing> => ({
  holdEntries: [{ holdId: 1, kind: 'removal', status: 'rejected', origin: 'edit', reasonKeys: [key] }],
})

const decideOn = (scenario: Scenario) =>
  decide(createInput(scenario), { ...NO_STANDING, ...scenario.standing }, scenario.origin ?? 'automatic', NOW)

const decideOnMember = (scenario: Scenario) => decideOn({ ...scenario, isMember: true })

const BARRIERS = [
  { key: 'deactivated', reason: 'The user is deactivated.', user: { isActive: false } },
  { key: 'noMain', reason: 'The user has no main character.', user: { mainCharacterId: null } },
  { key: 'state', reason: 'The group is closed to the state Guest.', rule: { stateIds: [2] } },
]

describe('membership', () => {
  test('a member of a copy of the group is a member', () => {
    const { rule, user } = createInput({ checks: [true], isMember: true })
    expect(isMember({ rule: structuredClone(rule), user })).toBe(true)
  })

  test('a copy of a member is a member', () => {
    const { rule, user } = createInput({ checks: [true], isMember: true })
    expect(isMember({ rule, user: structuredClone(user) })).toBe(true)
  })

  test('a copy of a member who fails is removed', () => {
    const input = createInput({ checks: [false], isMember: true })
    expect(
      decide({ ...input, user: structuredClone(input.user) }, NO_STANDING, 'automatic', NOW)?.action,
    ).toBe('remove')
  })

  test('a member of another group with the same name is no member', () => {
    expect(isMember(createInput({ checks: [true], user: { groups: [{ id: '8', name: 'Fleet' }] } }))).toBe(
      false,
    )
  })
})

describe('whether a user could join', () => {
  test.each([
    { checks: [true, true], outcome: 'PASS' },
    { checks: [true, false], outcome: 'FAIL' },
    { checks: [true, null], outcome: 'UNKNOWN' },
    { checks: [null, false], outcome: 'FAIL' },
  ])('the answers $checks give $outcome', ({ checks, outcome }) => {
    expect(getJoinOutcome(createInput({ checks }))).toBe(outcome)
  })

  test.each(BARRIERS)('the barrier $key fails a user who passes the filters', ({ user, rule }) => {
    expect(getJoinOutcome(createInput({ checks: [true], user, rule }))).toBe('FAIL')
  })

  test('a user in one of the listed states passes', () => {
    expect(getJoinOutcome(createInput({ checks: [true], rule: { stateIds: [1, 2] } }))).toBe('PASS')
  })

  test('a user without a main passes if the group requires none', () => {
    const input = createInput({
      checks: [true],
      rule: { requiresMain: false },
      user: { mainCharacterId: null },
    })
    expect(getJoinOutcome(input)).toBe('PASS')
  })

  test('an uninstalled filter gives UNKNOWN by default', () => {
    expect(getJoinOutcome(createInput({ checks: [true, null], uninstalledFilterIds: [2] }))).toBe('UNKNOWN')
  })

  describe('with ignoreMissingFilters', () => {
    const rule = { ignoreMissingFilters: true }

    test('an uninstalled filter is ignored', () => {
      expect(getJoinOutcome(createInput({ checks: [true, null], rule, uninstalledFilterIds: [2] }))).toBe(
        'PASS',
      )
    })

    test('an installed filter that gives no answer is not ignored', () => {
      expect(getJoinOutcome(createInput({ checks: [true, null], rule }))).toBe('UNKNOWN')
    })

    test('nobody passes if every filter is ignored', () => {
      expect(getJoinOutcome(createInput({ checks: [null], rule, uninstalledFilterIds: [1] }))).toBe('UNKNOWN')
    })
  })
})

describe('a user who is no member', () => {
  test('is added to an auto group on passing', () => {
    expect(decideOn({ checks: [true] })).toMatchObject({ action: 'add', userId: 42 })
  })

  test('is not added on failing', () => {
    expect(decideOn({ checks: [true, false] })).toBeUndefined()
  })

  test('is not added to a group that is joined by request', () => {
    expect(decideOn({ checks: [true], rule: { isAuto: false } })).toBeUndefined()
  })
})

describe('a member', () => {
  test('stays on passing', () => {
    expect(decideOnMember({ checks: [true] })).toBeUndefined()
  })

  test('is removed with the names of the failed filters', () => {
    expect(decideOnMember({ checks: [false, true, false] })).toMatchObject({
      action: 'remove',
      reason: inEnglish('Fails: Filter 1; Filter 3'),
      reasonKeys: ['1', '3'],
    })
  })

  test('is removed for one failed filter while another gives no answer', () => {
    expect(decideOnMember({ checks: [null, false] })).toMatchObject({ action: 'remove', reasonKeys: ['2'] })
  })

  test('stays on failing if the group checks only on joining', () => {
    expect(decideOnMember({ checks: [false], rule: { checkOnlyOnJoin: true } })).toBeUndefined()
  })

  test.each(BARRIERS)('is removed without grace for the barrier $key', ({ key, reason, user, rule }) => {
    const decision = decideOnMember({ checks: [true], user, rule: { ...rule, allowGrace: true } })
    expect(decision).toMatchObject({ action: 'remove', reason: inEnglish(reason), reasonKeys: [key] })
  })

  test('bypasses the brake when deactivated', () => {
    expect(decideOnMember({ checks: [true], user: { isActive: false } })?.origin).toBe('admin')
  })

  test('goes through the brake on failing a filter', () => {
    expect(decideOnMember({ checks: [false] })?.origin).toBe('automatic')
  })
})

describe('a grace period', () => {
  const rule = { allowGrace: true }
  const running = { graces: [{ filterId: 1, expiresAt: TOMORROW, origin: 'self' as const }] }
  const expired = { graces: [{ filterId: 1, expiresAt: NOW, origin: 'self' as const }] }

  test("starts on failing, and lasts for the filter's days", () => {
    expect(decideOnMember({ checks: [false], rule, graceDays: 1 })).toMatchObject({
      action: 'keep',
      gracesStarted: [{ filterId: 1, expiresAt: TOMORROW }],
    })
  })

  test('is not given by a filter with zero days', () => {
    expect(decideOnMember({ checks: [false], rule, graceDays: 0 })?.action).toBe('remove')
  })

  test('does not start again while it runs', () => {
    expect(decideOnMember({ checks: [false], rule, standing: running })).toBeUndefined()
  })

  test('ends in removal at the moment that it expires', () => {
    expect(decideOnMember({ checks: [false], rule, standing: expired })?.action).toBe('remove')
  })

  test('passes its origin on to the removal', () => {
    expect(decideOnMember({ checks: [false], rule, standing: expired })?.origin).toBe('self')
  })

  test('is cancelled on passing again', () => {
    const decision = decideOnMember({ checks: [true], rule, standing: running })
    expect(decision).toMatchObject({ action: 'keep', gracesCancelled: [1] })
  })

  test('is cancelled once the group checks only on joining', () => {
    const decision = decideOnMember({
      checks: [false],
      rule: { ...rule, checkOnlyOnJoin: true },
      standing: running,
    })
    expect(decision).toMatchObject({ action: 'keep', gracesCancelled: [1] })
  })

  test('protects nobody once the group stops allowing grace', () => {
    expect(decideOnMember({ checks: [false], standing: running })?.action).toBe('remove')
  })
})

describe('a rejected hold', () => {
  test('exempts a member from the filter that they failed', () => {
    expect(decideOnMember({ checks: [false], standing: rejected('1') })).toBeUndefined()
  })

  test('exempts a member from the barrier that they met', () => {
    const standing = rejected('noMain')
    expect(decideOnMember({ checks: [true], user: { mainCharacterId: null }, standing })).toBeUndefined()
  })

  test('does not exempt a member from another filter', () => {
    const decision = decideOnMember({ checks: [false, false], standing: rejected('1') })
    expect(decision).toMatchObject({ action: 'remove', reason: inEnglish('Fails: Filter 2') })
  })
})

describe('with any switches and grace periods', () => {
  const filterIds = fc.integer({ min: 1, max: 4 })
  const anyCheck = fc.constantFrom(true, false, null)
  const graces = fc.uniqueArray(
    fc.record({
      filterId: filterIds,
      expiresAt: fc.constantFrom(NOW, TOMORROW),
      origin: fc.constant('edit' as const),
    }),
    {
      selector: ({ filterId }) => filterId,
    },
  )
  const scenarios = (check: fc.Arbitrary<boolean | null>) =>
    fc.record({
      checks: fc.array(check, { minLength: 1, maxLength: 4 }),
      isMember: fc.boolean(),
      graceDays: fc.nat(1),
      uninstalledFilterIds: fc.uniqueArray(filterIds),
      rule: fc.record({ isAuto: fc.boolean(), allowGrace: fc.boolean(), ignoreMissingFilters: fc.boolean() }),
      standing: fc.record({ graces }),
    })

  test('nothing changes while every filter is unknown', () => {
    fc.assert(
      fc.property(scenarios(fc.constant(null)), (scenario) => {
        expect(decideOn(scenario)).toBeUndefined()
      }),
      SEEDED,
    )
  })

  test('an unknown answer from an installed filter never admits a user', () => {
    fc.assert(
      fc.property(scenarios(anyCheck), (scenario) => {
        const checks = [null, ...scenario.checks]
        expect(decideOn({ ...scenario, checks, isMember: false, uninstalledFilterIds: [] })).toBeUndefined()
      }),
      SEEDED,
    )
  })

  test('an unknown answer never removes a member whom a pass would keep', () => {
    fc.assert(
      fc.property(scenarios(anyCheck), (scenario) => {
        const isRemoved = (checks: Scenario['checks']) =>
          decideOnMember({ ...scenario, checks })?.action === 'remove'
        expect(isRemoved(scenario.checks)).toBe(isRemoved(scenario.checks.map((check) => check ?? true)))
      }),
      SEEDED,
    )
  })

  test('a copy of the input gets the same decision', () => {
    fc.assert(
      fc.property(scenarios(anyCheck), (scenario) => {
        const input = createInput(scenario)
        const copy = { ...input, rule: structuredClone(input.rule), user: structuredClone(input.user) }
        const standing = { ...NO_STANDING, ...scenario.standing }
        expect(decide(copy, standing, 'automatic', NOW)).toEqual(decide(input, standing, 'automatic', NOW))
      }),
      SEEDED,
    )
  })
})
