import { buildCharacter } from '@muster-auth/sdk/testing'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { CharacterRecord } from '../../../plugins/character-data/evaluation/character-record.ts'
import {
  combineFindings,
  listDecisiveFindings,
  type Rules,
} from '../../../plugins/character-data/evaluation/combine.ts'
import {
  both,
  createFinding,
  either,
  type Truth,
} from '../../../plugins/character-data/evaluation/findings.ts'
import { ALL_SCOPES } from './support.ts'

const RUNS = { seed: 18, numRuns: 600 }
const MAX_AGE_MS = 100
const character = buildCharacter()

const truth = fc.constantFrom<Truth>(true, false, 'missing', 'unknown')

/** One character's data says something about two requirements. It is `age` old, or has never been fetched. */
const pilot = fc.record({
  hasToken: fc.boolean(),
  age: fc.option(fc.constantFrom(0, 0, MAX_AGE_MS - 1, MAX_AGE_MS)),
  truths: fc.tuple(truth, truth),
  isChosen: fc.boolean(),
})
type Pilot = typeof pilot extends fc.Arbitrary<infer Value> ? Value : never

const pilots = fc.array(pilot, { minLength: 1, maxLength: 4 })

const defaultRules = fc.record<Rules>({
  characters: fc.constantFrom('any', 'all'),
  negate: fc.boolean(),
  missingData: fc.constant('fail'),
  storedData: fc.constant('withToken'),
})
const anyMissingData = fc
  .tuple(defaultRules, fc.constantFrom('fail', 'unknown', 'ignore', 'pass'))
  .map(([rules, missingData]): Rules => ({ ...rules, missingData }))

/** The two truths are two requirements, or are joined into one. */
const shape = fc.constantFrom('separate', 'both', 'either')

function find(list: Pilot[], rules: Rules, joining: string, now = 0) {
  const [first, second] = [0, 1].map((index) =>
    list.map(({ hasToken, age, truths }) => {
      const header = {
        characterId: '1',
        userId: '1',
        section: 'skills',
        source: 'eve',
        corporationId: null,
      } as const
      const rows = age === null ? [] : [{ ...header, fetchedAt: -age }]
      const policy = { ...rules, now, maxAgeMs: MAX_AGE_MS }
      const record = new CharacterRecord(character, hasToken ? ALL_SCOPES : [], rows, policy)
      return record.readHeader('skills', () => createFinding(truths[index]!, ''))
    }),
  )
  if (joining === 'separate') return [first!, second!]
  return [first!.map((finding, index) => (joining === 'both' ? both : either)(finding, second![index]!))]
}

const check = (list: Pilot[], rules: Rules, joining: string, now = 0) =>
  combineFindings(find(list, rules, joining, now), rules)

const change = (list: Pilot[], fields: Partial<Pilot>) =>
  list.map((each) => (each.isChosen ? { ...each, ...fields } : each))

test('by default, hiding tokens never brings a pass', () => {
  fc.assert(
    fc.property(pilots, defaultRules, shape, (list, rules, joining) => {
      const passes = (given: Pilot[]) => check(given, rules, joining) === true
      expect(passes(change(list, { hasToken: false })) && !passes(list)).toBe(false)
      const hidden = list.map((each) => ({ ...each, hasToken: false }))
      expect(check(hidden, rules, joining)).toBe(false)
    }),
    RUNS,
  )
})

test('an outage never turns a pass into a failure, nor a failure into a pass', () => {
  fc.assert(
    fc.property(pilots, anyMissingData, shape, (list, rules, joining) => {
      const before = check(list, rules, joining)
      const outages = [change(list, { age: MAX_AGE_MS }), change(list, { age: null })]
      for (const during of outages) expect([before, null]).toContain(check(during, rules, joining))
    }),
    RUNS,
  )
})

test('an answer holds until its findings run out, and something decides it', () => {
  const storedData = fc.constantFrom('withToken', 'whileRecent', 'always')
  fc.assert(
    fc.property(pilots, anyMissingData, storedData, shape, (list, given, stored, joining) => {
      const rules = { ...given, storedData: stored }
      const findings = find(list, rules, joining)
      const until = Math.min(
        10 * MAX_AGE_MS,
        ...findings.flat().map(({ validUntil = Infinity }) => validUntil),
      )
      expect(check(list, rules, joining, until - 1)).toBe(check(list, rules, joining))
      expect(listDecisiveFindings(findings, rules)).not.toEqual([])
    }),
    RUNS,
  )
})

test.for<
  [Rules['characters'], Rules['missingData'], Truth[], plain: boolean | null, negated: boolean | null]
>([
  ['any', 'fail', [true, 'missing'], true, false],
  ['any', 'fail', [false, 'missing'], false, false],
  ['any', 'fail', ['unknown', 'missing'], null, false],
  ['any', 'fail', [false, 'unknown'], null, null],
  ['all', 'fail', [true, 'missing'], false, false],
  ['all', 'fail', [false, 'missing'], false, true],
  ['any', 'unknown', [false, 'missing'], null, null],
  ['any', 'ignore', [false, 'missing'], false, true],
  ['all', 'ignore', [true, 'missing'], true, false],
  ['any', 'pass', [false, 'missing'], false, true],
  ['any', 'pass', ['missing', 'missing'], true, true],
  ['alts', 'pass', [], false, true],
])('%s with missing data as %s, given %j', ([characters, missingData, truths, plain, negated]) => {
  const findings = [truths.map((each) => createFinding(each, ''))]
  const checks = [false, true].map((negate) =>
    combineFindings(findings, { characters, missingData, negate, storedData: 'withToken' }),
  )
  expect(checks).toEqual([plain, negated])
})
