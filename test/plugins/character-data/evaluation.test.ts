import type { FilterAnswer } from '@muster-auth/sdk'
import { buildCharacter } from '@muster-auth/sdk/testing'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { CombinedAnswer } from '../../../plugins/character-data/evaluation/answer.ts'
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
import { expressionFilter } from '../../../plugins/filters/expression.ts'
import { predict, RESULTS, trees, type Tree } from '../../filters/logic-model.ts'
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

const answer = (list: Pilot[], rules: Rules, joining: string) =>
  new CombinedAnswer([], find(list, rules, joining), rules, undefined)

/** Runs the real expression filter over the answers of its leaves. */
function express(tree: Tree, leaves: FilterAnswer[]): FilterAnswer {
  if (typeof tree === 'number') return leaves[tree]!
  const config = { ...tree, terms: tree.terms.map((term) => String(tree.terms.indexOf(term))) }
  const resultOf = (id: string) => express(tree.terms[id], leaves)
  return (expressionFilter.auditFilter([{ id: '1' }] as any, config, { resultOf } as any) as any).get('1')
}

const toVerdict = (given: FilterAnswer) => ({
  check: given.check,
  isWithheld: given.isWithheld === undefined ? false : given.isWithheld,
})

test('an expression agrees with a model that tries every answer of its open terms', () => {
  const letters = fc.array(fc.constantFrom(...Object.keys(RESULTS)), { minLength: 4, maxLength: 4 })
  fc.assert(
    fc.property(trees(4), letters, (tree, leaves) => {
      const actual = express(
        tree,
        leaves.map((each) => RESULTS[each]),
      )
      expect(toVerdict(actual)).toEqual(toVerdict(RESULTS[predict(tree, leaves.join(''))]))
    }),
    RUNS,
  )
})

test('through any expression, hiding tokens never brings a pass, and an outage changes no answer', () => {
  const filters = fc.array(fc.tuple(pilots, defaultRules, shape), { minLength: 3, maxLength: 3 })
  fc.assert(
    fc.property(trees(3), filters, (tree, leaves) => {
      const checkWith = (fields: Partial<Pilot>) =>
        express(
          tree,
          leaves.map(([list, rules, joining]) => answer(change(list, fields), rules, joining)),
        ).check
      const before = checkWith({})
      expect(checkWith({ hasToken: false }) === true && before !== true).toBe(false)
      expect([before, null]).toContain(checkWith({ age: null }))
    }),
    RUNS,
  )
})

test.for<[Partial<Rules>, Truth[], isWithheld: boolean | null]>([
  [{}, [false, 'missing'], true],
  [{}, [false, false], false],
  [{ negate: true }, [false, 'missing'], true],
  [{ negate: true }, [true, 'missing'], false],
  [{ characters: 'all' }, ['unknown', 'missing'], null],
  [{ missingData: 'ignore' }, [false, 'missing'], false],
  [{ storedData: 'always' }, ['missing'], true],
  [{ storedData: 'always', importedFrom: 'corptools' }, ['missing'], false],
  [{ importedFrom: 'corptools' }, ['missing'], true],
])('with %j, the failure on %j is withheld: %j', ([given, truths, isWithheld]) => {
  const rules: Rules = {
    characters: 'any',
    negate: false,
    missingData: 'fail',
    storedData: 'withToken',
    ...given,
  }
  const findings = [truths.map((each) => createFinding(each, ''))]
  expect(toVerdict(new CombinedAnswer([], findings, rules, undefined))).toEqual({ check: false, isWithheld })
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
