import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { z } from '@muster-auth/sdk'
import { countBy, range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { getNextFetchTime } from '../../../plugins/character-data/fetching/slots.ts'
import { characterData } from '../../../plugins/character-data/index.ts'
import { translations } from '../../../plugins/character-data/translations/index.ts'
import { packageRoot } from '../../../server/platform/package-root.ts'
import { HOUR } from '../../../server/platform/time.ts'
import { CAPITALS, DELVE, DREADNOUGHTS, listSkills, SAMPLE_CONFIGS, SETTINGS, toEnglish } from './support.ts'

const filters = new Map(characterData().filters!.map((filter) => [filter.id, filter]))

function describeKind(kind: string, config: object) {
  const filter = filters.get(kind)!
  const settings = filter.config.parse({ ...SAMPLE_CONFIGS[kind], ...config })
  return toEnglish(filter.describe!(settings, { nameOf: (what, id) => `${what[0]!.toUpperCase()}${id}` }))
}

const list = (name: string) => ({ name, skills: [CAPITALS] })

test.for<[string, object, string]>([
  ['registered', { sections: ['skills', 'assets'] }, 'Every character must be registered (Skills, Assets)'],
  [
    'skills',
    { alternativeLists: [list('A'), list('B')], sameCharacter: false },
    'At least one character must have the skills for Capitals, and also for A or B. The lists can be met by different characters',
  ],
  [
    'skill-points',
    { characters: 'alts', negate: true },
    'No alt may have at least 5\u202F000\u202F000 skill points',
  ],
  ['time-in-corporation', {}, 'The main character must have been in its corporation for at least 30 days'],
  ['age', { days: 365, negate: true }, 'The main character must not be at least 365 days old'],
  [
    'roles',
    { roles: ['Director', 'Station_Manager'], corporationIds: [1], allianceIds: [2] },
    'At least one character must have the role Director or Station Manager as a member of C1 in A2',
  ],
  ['titles', {}, 'At least one character must have the title Officer (Home Corp)'],
  [
    'assets',
    {
      places: [DELVE],
      flags: ['Hangar', 'Cargo'],
      negate: true,
      missingData: 'ignore',
      storedData: 'always',
    },
    'No character may own Dreadnought (Hangar or Cargo) in Delve. Characters without data are ignored. Stored data counts however old it is, even without a token',
  ],
  [
    'assets',
    { items: range(500).map(() => ({ ...DREADNOUGHTS, name: 'X' })) },
    'At least one character must own X, X, X, X, X, X, X, X, X or one of 491 more',
  ],
  ['last-login', { characters: 'all' }, 'Every character must have logged in within the last 30 days'],
  ['home-station', { characters: 'main' }, 'The main character must have its home in The Keep'],
  ['jump-clone', { stations: [] }, 'At least one character must have a jump clone in any station'],
  ['ship', {}, 'At least one character must be aboard Dreadnought in Delve'],
])('the sentence of %s with %j', ([kind, config, sentence]) => {
  expect(describeKind(kind, config)).toBe(sentence)
})

test.for<[string, object, string]>([
  ['skills', {}, 'Add at least one skill list'],
  ['skills', { requiredLists: [{ name: 'Long', skills: listSkills(1001) }] }, '<=1000'],
  ['skills', { requiredLists: [{ name: 'High', skills: [{ ...CAPITALS, level: 6 }] }] }, '<=5'],
  ['titles', {}, 'Add at least one title'],
  ['titles', { titleNames: ['Officer'] }, 'List corporations or alliances'],
  ['roles', { roles: ['Emperor'] }, 'Director'],
  ['assets', { items: [] }, '>=1'],
  ['assets', { items: [{ ...DREADNOUGHTS, id: '9'.repeat(20) }] }, 'Expected an id from EVE'],
  ['assets', { items: [DELVE] }, 'category'],
])('%s refuses bad settings (%#)', ([kind, config, problem]) => {
  expect(z.prettifyError(filters.get(kind)!.config.safeParse(config).error!)).toContain(problem)
})

test('fetches are spread over the day, fall together for a character, and keep well within maxAgeDays', () => {
  const now = new Date('2027-01-01T12:00:00Z')
  const getHours = (number: number, section, settings = {}, cacheHours = 0) => {
    const fetch = { characterId: String(90_000_000 + number), section }
    const expiresAt = new Date(now.getTime() + cacheHours * HOUR)
    return (
      (getNextFetchTime({ ...SETTINGS, ...settings }, fetch, now, expiresAt).getTime() - now.getTime()) / HOUR
    )
  }
  const perHour = Object.values(countBy(range(6000), (number) => Math.floor(getHours(number, 'skills'))))
  expect(perHour.map((count) => Math.abs(count - 1000) < 100)).toEqual(range(6).map(() => true))
  for (const number of range(50)) {
    expect([0, 6]).toContain(Math.round(getHours(number, 'assets') - getHours(number, 'skills')))
    expect(getHours(number, 'assets', {}, 1)).toBeGreaterThanOrEqual(1)
    expect(getHours(number, 'assets', { maxAgeDays: 1 })).toBeLessThanOrEqual(8)
    expect(getHours(number, 'history', { maxAgeDays: 1 }, 24)).toBe(24)
  }
  expect(() => characterData({ maxAgeDays: 1, refreshHours: 9 })).toThrow('at most 8 hours')
})

test('every title, reason and template has its Russian', () => {
  const cwd = join(packageRoot, 'plugins/character-data')
  const sources = globSync(
    [
      '{index,needs,sections}.ts',
      '{evaluation,kinds}/*.ts',
      'view/{pages,section-table}.ts',
      'fetching/refresh.ts',
    ],
    { cwd },
  )
    .map((file) => readFileSync(join(cwd, file), 'utf8'))
    .join('\n')
    // The descriptions of the API are not translated.
    .replace(/defineMutation\(.+?guard:/s, '')
  const matches = sources.matchAll(
    /'([^'\n]*\{\w+\}[^'\n]*)'|\b(?:title|description|reason|label|empty|key):\s+'(.+?)'/g,
  )
  const columns = [...sources.matchAll(/columns(?::| =) \[(.+?)\]/g)].flatMap(([, names]) =>
    names!.slice(1, -1).split("', '"),
  )
  const keys = [...matches.map(([, template, plain]) => template ?? plain!), ...columns]
  expect(keys.length).toBeGreaterThan(150)
  expect(keys.filter((key) => !/^\{\w+\}$/.test(key) && !(key in translations.ru))).toEqual([])
})
