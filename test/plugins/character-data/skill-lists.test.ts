import { Refusal } from '@muster-auth/sdk'
import { attempt } from 'es-toolkit'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  MAX_LINE_LENGTH,
  MAX_LINES,
  MAX_TEXT_LENGTH,
} from '../../../plugins/character-data/skill-lists/lines.ts'
import { readSkillListText } from '../../../plugins/character-data/skill-lists/read.ts'

const RUNS = { seed: 18, numRuns: 200 }

function read<Format extends 'plan' | 'fitting'>(format: Format, text: string) {
  const result = readSkillListText(text)
  expect(result.format).toBe(format)
  return result as Extract<typeof result, { format: Format }>
}

function listProblems(text: string): string[] {
  const [error] = attempt(() => readSkillListText(text))
  expect(error).toBeInstanceOf(Refusal)
  return (error as Refusal).problems.map(({ message }) => message)
}

describe('examples', () => {
  test('a plan from the game keeps each line, and has both names of a localized skill', () => {
    const text = [
      '\uFEFF<localized hint="宇宙船操作">Spaceship Command*</localized> 1',
      '<localized hint="Amarr Battleship">Амаррские линкоры*</localized> 5',
      '',
      'Gunnery*\tiv',
      'Gunnery\u00A0Level 2',
    ].join('\r\n')
    expect(read('plan', text).skills).toEqual([
      { line: 1, candidates: ['Spaceship Command', '宇宙船操作'], level: 1 },
      { line: 2, candidates: ['Амаррские линкоры', 'Amarr Battleship'], level: 5 },
      { line: 4, candidates: ['Gunnery'], level: 4 },
      { line: 5, candidates: ['Gunnery'], level: 2 },
    ])
  })

  test('a plan from EVEMon is read in each of its three markups', () => {
    const text = `[b]Skill plan  for Ada V[/b]

***Remap to Perception 27***
1. Gunnery V (4 days, 2 hours; Start: 2027-01-03 18:00:00 UTC)
2. [b]Drones I[/b] (8 minutes; Cost: 20,000 ISK)
3. <b><a href="" onclick="CCPEVE.showInfo(20533)">Capital Ships</a> IV</b><br />
<br />
[b]3[/b] unique skills, [b]3[/b] skill levels; Total time: [b]20 days[/b]
N.B. Skill costs are based on CCP's database and are indicative only`
    expect(read('plan', text).skills).toEqual([
      { line: 4, candidates: ['Gunnery'], level: 5 },
      { line: 5, candidates: ['Drones'], level: 1 },
      { line: 6, candidates: ['Capital Ships'], level: 4 },
    ])
  })

  test('a fitting from Pyfa gives its hull and every item', () => {
    const text = `\`\`\`
[Rifter, [PvP] Cheap, fast*]
Warp Disruptor II /OFFLINE [1]
[Empty Med slot]
200mm AutoCannon II, Hail S

Warrior II x2
[1] Warp Disruptor II
  Unstable Warp Disruptor Mutaplasmid
  capacitorNeed 25.5, cpu 1e-05, maxRange 28800.0
\`\`\``
    const plain = (...names: string[]) => names.map((item) => ({ item, charge: null }))
    expect(read('fitting', text).fits).toEqual([
      {
        name: '[PvP] Cheap, fast*',
        hull: { line: 2, candidates: ['Rifter'] },
        items: [
          { line: 3, candidates: plain('Warp Disruptor II') },
          {
            line: 5,
            candidates: [
              ...plain('200mm AutoCannon II, Hail S'),
              { item: '200mm AutoCannon II', charge: 'Hail S' },
            ],
          },
          { line: 7, candidates: plain('Warrior II', 'Warrior II x2') },
          { line: 8, candidates: plain('Warp Disruptor II') },
          { line: 9, candidates: plain('Unstable Warp Disruptor Mutaplasmid') },
        ],
      },
    ])
  })

  test.each([
    ['Gunnery 5\n\nDrones 6', 'Line 3, "Drones 6": Expected a skill and a level from 1 to 5'],
    ['Drones 1\n***Gunnery V***', 'Line 2'],
    ['Gunnery 0', 'Line 1, "Gunnery 0"'],
    ['Gunnery VI', 'Line 1, "Gunnery VI"'],
    ['[Rifter]\nDamage Control II', 'Line 1, "[Rifter]"'],
    ['<localized hint=Gunnery>Gunnery 5', 'Line 1'],
    ['Gunnery 5\n[Rifter, A]', 'Line 1, "Gunnery 5": A fitting must begin with'],
    ['[Rifter, A]\n[Merlin, B', 'Line 2, "[Merlin, B": Expected one item'],
    ['[Rifter, A]\na, b, c, d, e, f', 'Line 2'],
    ['Gun&#0;nery 5', 'Line 1, "Gun\uFFFDnery 5": It has a control character.'],
    [' \r\n\uFEFF', 'Paste a skill plan or a fitting.'],
  ])('%j is refused', (text, message) => {
    expect(listProblems(text)).toEqual([expect.stringContaining(message)])
  })

  test('each limit is named, and a text at the limits is read', () => {
    const longest = `${'a'.repeat(MAX_LINE_LENGTH - 2)} 5`
    expect(read('plan', longest).skills).toHaveLength(1)
    expect(read('plan', 'Gunnery 5\n'.repeat(MAX_LINES)).skills).toHaveLength(MAX_LINES)
    expect(listProblems(`a${longest}`)).toEqual([expect.stringMatching(/^Line 1, "a{60}…".* 1000 char/)])
    expect(listProblems('Gunnery 5\n'.repeat(MAX_LINES + 1))).toEqual([expect.stringContaining('most 5000')])
    expect(listProblems(' '.repeat(MAX_TEXT_LENGTH + 1))).toEqual([expect.stringContaining('most 300000')])
    expect(listProblems('?\n'.repeat(50)).slice(9)).toEqual([
      expect.stringContaining('Line 10'),
      'In all, 50 lines have problems.',
    ])
  })
})

describe('generated texts', () => {
  const word = fc.constantFrom('Heavy', '200mm', "'Augmented'", 'R&D', 'X-Large', 'x', '(red/gold)', 'Y-T8')
  const ending = fc.constantFrom('', '', ' II', ' V', ' 5', ' x2', ' XL')
  const plainName = fc
    .tuple(fc.array(word, { minLength: 1, maxLength: 3 }), ending)
    .map(([words, end]) => words.join(' ') + end)
  const anyName = fc.oneof(
    plainName,
    fc.tuple(plainName, plainName).map((parts) => parts.join(', ')),
  )

  /** How one client, and the way of the text from there to the form, write a text. */
  const client = fc.record({
    names: fc.constantFrom('plain', 'starred', 'englishHint', 'englishText'),
    foreign: fc.constantFrom('Орудия, "малые"', '射击学 II', 'Geschütze'),
    apostrophe: fc.constantFrom("'", '&#39;', '&#x27;', '&apos;'),
    ampersand: fc.constantFrom('&', '&amp;'),
    space: fc.constantFrom(' ', '  ', '\t', '\u00A0', '&nbsp;', '\u3000'),
    margin: fc.constantFrom('', ' ', '\t', '\u200B'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    start: fc.constantFrom('', '\uFEFF'),
  })
  type Client = typeof client extends fc.Arbitrary<infer Value> ? Value : never

  function writeName({ names, foreign, apostrophe, ampersand }: Client, name: string): string {
    const english = name.replaceAll('&', ampersand).replaceAll("'", apostrophe)
    if (names === 'englishHint') return `<localized hint="${english}">${foreign}*</localized>`
    if (names === 'englishText') return `<localized hint="${foreign}">${english}*</localized>`
    return names === 'starred' ? `${english}*` : english
  }
  const writeText = ({ start, margin, lineEnd }: Client, lines: string[]) =>
    start + lines.map((line) => margin + line + margin + lineEnd).join('')

  const skill = fc.record({
    name: anyName,
    level: fc.integer({ min: 1, max: 5 }),
    isRoman: fc.boolean(),
    blankLines: fc.nat(2),
  })
  const plan = fc.tuple(client, fc.array(skill, { minLength: 1, maxLength: 8 })).map(([writer, skills]) => {
    const lines: string[] = []
    const expected = skills.map(({ name, level, isRoman, blankLines }) => {
      const numeral = isRoman ? ['I', 'II', 'III', 'IV', 'V'][level - 1] : level
      lines.push(...Array<string>(blankLines).fill(''), writeName(writer, name) + writer.space + numeral)
      return { line: lines.length, name, level }
    })
    return { writer, lines, expected }
  })

  const item = fc.record({
    name: anyName,
    charge: fc.option(plainName),
    suffix: fc.constantFrom('', '/offline', ' /OFFLINE', ' /OFFLINE [1]', ' x5', ' x 1,000', ' x1 [2]'),
    before: fc.constantFrom([], [''], ['[Empty Low slot]', ''], ['[empty high slot]'], ['[EMPTY RIG SLOT]']),
    hasMutationBlock: fc.boolean(),
  })
  const fit = fc.record({
    hull: plainName,
    name: fc.constantFrom(
      '',
      'Tackle',
      '*Simulated',
      'a, b',
      '[PvP] v2]',
      '<3 [b]',
      'Empty low slot',
      'Флот',
    ),
    items: fc.array(item, { maxLength: 5 }),
  })
  const fitting = fc.tuple(client, fc.array(fit, { minLength: 1, maxLength: 3 })).map(([writer, fits]) => {
    const lines: string[] = []
    const expected = fits.map(({ hull, name, items }) => {
      // The name of a hull has no comma in any language.
      const hullName = writeName({ ...writer, foreign: '裂谷级' }, hull)
      const line = lines.push(`[${hullName},${writer.space}${name}]`)
      const fitted = items.map((each) => {
        const names = [each.name, each.charge].flatMap((part) => (part ? writeName(writer, part) : []))
        lines.push(...each.before, names.join(`,${writer.space}`) + each.suffix)
        return { line: lines.length, item: each.name, charge: each.charge }
      })
      for (const each of items.filter(({ hasMutationBlock }) => hasMutationBlock)) {
        lines.push('', `[1] ${writeName(writer, each.name)}`, '  Gravid Mutaplasmid', '  cpu 25.5, power -1')
        fitted.push(
          { line: lines.length - 2, item: each.name, charge: null },
          { line: lines.length - 1, item: 'Gravid Mutaplasmid', charge: null },
        )
      }
      return { name, line, hull, fitted }
    })
    return { writer, lines, expected }
  })

  test('a plan gives the English name, the level and the line of every skill', () => {
    fc.assert(
      fc.property(plan, ({ writer, lines, expected }) => {
        const isLocalized = writer.names.startsWith('english')
        const { skills } = read('plan', writeText(writer, lines))
        expect(skills.map((each) => ({ ...each, candidates: new Set(each.candidates) }))).toEqual(
          expected.map(({ name, ...rest }) => ({
            ...rest,
            candidates: new Set(isLocalized ? [name, writer.foreign] : [name]),
          })),
        )
      }),
      RUNS,
    )
  })

  test('fittings give every hull, item and charge with its line', () => {
    fc.assert(
      fc.property(fitting, ({ writer, lines, expected }) => {
        expect(read('fitting', writeText(writer, lines)).fits).toEqual(
          expected.map(({ name, line, hull, fitted }) => ({
            name,
            hull: { line, candidates: expect.arrayContaining([hull]) },
            items: fitted.map(({ line: itemLine, ...candidate }) => ({
              line: itemLine,
              candidates: expect.arrayContaining([candidate]),
            })),
          })),
        )
      }),
      RUNS,
    )
  })

  test('a broken line is named, wherever it is', () => {
    const broken = fc.constantFrom('[Rifter', '---', '42', '<b', 'Drones\u0007 5')
    fc.assert(
      fc.property(fc.oneof(plan, fitting), broken, fc.nat(), ({ writer, lines }, text, position) => {
        // Inside the block of a mutated item, it would also move that block's other lines.
        const places = [...lines.keys()].filter((index) => !lines[index]!.startsWith('  '))
        const index = places[position % places.length]!
        expect(listProblems(writeText(writer, lines.toSpliced(index, 0, text)))).toEqual([
          expect.stringMatching(`^Line ${index + 1}, `),
        ])
      }),
      RUNS,
    )
  })

  test('any line is either read or refused', () => {
    const piece = fc.oneof(
      fc.constantFrom('[', ']', ',', ' ', '*', ' V', ' x1', '/offline', '&#', ';', '(', ')', 'Name', '[1] '),
      fc.constantFrom('<localized hint="', '">', '</localized>', '&#xD800;', '&#9999999;', '&constructor;'),
      fc.string({ unit: 'binary', maxLength: 2 }).filter((text) => !/[\r\n\u2028\u2029]/.test(text)),
    )
    const first = fc.constantFrom('Gunnery 5', '[Rifter, A]')
    fc.assert(
      fc.property(first, fc.array(piece), fc.array(piece), (firstLine, before, after) => {
        const text = `${firstLine}\n${before.join('')}Name${after.join('')}`
        const [error, result] = attempt(() => readSkillListText(text))
        if (error instanceof Refusal) return
        if (!result) throw error
        const entries =
          result.format === 'plan'
            ? result.skills
            : result.fits.flatMap(({ hull, items }) => [hull, ...items])
        expect(entries.map(({ line }) => line)).toEqual([1, 2])
      }),
      { ...RUNS, numRuns: 1000 },
    )
  })
})
