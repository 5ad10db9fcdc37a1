import { z, type Message, type PluginContext } from '@muster-auth/sdk'
import { minBy, uniqBy } from 'es-toolkit'
import { defineKind, type Requirement } from '../evaluation/define-kind.ts'
import { createFinding, either, type Finding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { listNames, listSome } from '../evaluation/wording.ts'
import { IdCursor } from '../storage/integers.ts'
import type { PackedData } from '../storage/section-data.ts'
import { findTypeIds } from '../storage/universe.ts'
import { eveId, eveName } from './fields.ts'
import { awaitUniverse } from './targets.ts'

const MAX_LISTS = 50
export const MAX_SKILLS = 1000
const MAX_NAMED_SKILLS = 5
export const NUMERALS = ['0', 'I', 'II', 'III', 'IV', 'V']

const skill = z.strictObject({
  id: eveId.nullish().meta({ title: 'Id in EVE' }),
  name: eveName.meta({ title: 'Skill' }),
  level: z.int().min(1).max(5).meta({ title: 'Level' }),
})

const skillList = z
  .strictObject({
    name: eveName.meta({ title: 'Name of the list' }),
    skills: z.array(skill).max(MAX_SKILLS).meta({ title: 'Skills' }),
  })
  .meta({ 'x-parse': 'parseSkillList' })

const skillLists = z.array(skillList).max(MAX_LISTS).default([])

const config = z
  .strictObject({
    requiredLists: skillLists.meta({
      title: 'Needs all of these skill lists',
      description: 'Paste a skill plan or a fitting from the game.',
    }),
    alternativeLists: skillLists.meta({
      title: 'Needs one of these skill lists',
      description: 'For example, one list for each ship of a doctrine.',
    }),
    sameCharacter: z.boolean().default(true).meta({
      title: 'One character must have it all',
      description: 'Otherwise, each list can be met by another character.',
    }),
    ...createOptions('any'),
  })
  .refine(({ requiredLists, alternativeLists }) => requiredLists.length + alternativeLists.length > 0, {
    path: ['requiredLists'],
    message: 'Add at least one skill list.',
  })

type SkillList = z.output<typeof skillList>
type Trained = PackedData['skills']

interface NeededSkill {
  readonly id: number
  readonly name: string
  readonly level: number
}

/** Lists that one character must meet together. */
interface Choice {
  /** In the order of their ids, each with the highest level that a list asks for. */
  readonly skills: readonly NeededSkill[]
  /** The finding for a character that has those skills. It is unknown if the lists name others that are not identified. */
  readonly whenTrained: Finding
}

/** Lists the skills of a choice that are below their level, with the level that they have. */
function* listShortfalls({ skills }: Choice, { ids, levels }: Trained) {
  const cursor = new IdCursor(ids)
  for (const { id, name, level } of skills) {
    const current = cursor.seek(id) ? Number(levels[cursor.index]) : 0
    if (current < level) yield { name, level, current }
  }
}

/** Names what the character lacks for the choice that it is nearest to. */
function explainShortfall(choices: readonly Choice[], trained: Trained): Message {
  const shortfalls = choices.map((choice) => [...listShortfalls(choice, trained)])
  const lacking = (minBy(shortfalls, ({ length }) => length) ?? []).map(
    ({ name, level, current }): Message => {
      const values = { skill: name, level: NUMERALS[level] ?? '' }
      return current === 0
        ? { key: '{skill} {level} (not trained)', values }
        : { key: '{skill} {level} (has {current})', values: { ...values, current: NUMERALS[current] ?? '' } }
    },
  )
  return { key: '{character} needs {skills}', values: { skills: listSome(lacking, MAX_NAMED_SKILLS) } }
}

function toRequirement(choices: readonly Choice[]): Requirement {
  const judge = (trained: Trained) =>
    choices
      .filter((choice) => listShortfalls(choice, trained).next().done)
      .reduce<Finding>((best, { whenTrained }) => either(best, whenTrained), {
        truth: false,
        explain: () => explainShortfall(choices, trained),
      })
  return (record) => record.read('skills', judge)
}

function toChoice(
  lists: readonly SkillList[],
  idsByName: ReadonlyMap<string, number>,
  context: PluginContext,
): Choice {
  const all = lists
    .flatMap(({ skills }) => skills)
    .map(({ id, name, level }) => ({ id: Number(id ?? idsByName.get(name) ?? 0), name, level }))
  const unidentified = all.find(({ id }) => id === 0)
  const sorted = all.filter(({ id }) => id !== 0).toSorted((a, b) => a.id - b.id || b.level - a.level)
  return {
    skills: uniqBy(sorted, ({ id }) => id),
    whenTrained: unidentified
      ? awaitUniverse(
          createFinding('unknown', 'The skill {skill} is not identified yet', { skill: unidentified.name }),
          context,
        )
      : createFinding(true, '{character} has the skills for {lists}', {
          lists: listSome(lists.map(({ name }) => name)),
        }),
  }
}

const listUnidentified = ({ requiredLists, alternativeLists }: z.output<typeof config>) =>
  [...requiredLists, ...alternativeLists].flatMap((list) =>
    list.skills.flatMap(({ id, name }) => (id ? [] : name)),
  )

export const skills = defineKind({
  id: 'skills',
  title: 'Skills',
  description: 'A character has the skills of skill lists, such as those of a doctrine.',
  config,
  getNeeds: (wanted) => ({ sections: ['skills'], skillNames: listUnidentified(wanted) }),
  describeCondition({ requiredLists, alternativeLists }): Message {
    const required = listSome(requiredLists.map(({ name }) => name))
    const alternatives = listNames(alternativeLists)
    return requiredLists.length > 0 && alternatives
      ? {
          key: 'have the skills for {required}, and also for {alternatives}',
          values: { required, alternatives },
        }
      : { key: 'have the skills for {lists}', values: { lists: alternatives || required } }
  },
  listNotes: ({ sameCharacter, requiredLists, alternativeLists }) =>
    !sameCharacter && requiredLists.length + Math.min(alternativeLists.length, 1) > 1
      ? ['The lists can be met by different characters']
      : [],
  async prepare(wanted, context) {
    const { requiredLists, alternativeLists, sameCharacter } = wanted
    const idsByName = await findTypeIds(context, listUnidentified(wanted))
    const oneOf = (choices: readonly (readonly SkillList[])[]) =>
      toRequirement(choices.map((lists) => toChoice(lists, idsByName, context)))

    if (!sameCharacter) {
      const groups = [...requiredLists.map((list) => [list]), alternativeLists].filter(
        ({ length }) => length > 0,
      )
      return groups.map((lists) => oneOf(lists.map((list) => [list])))
    }
    return [
      oneOf(
        alternativeLists.length === 0
          ? [requiredLists]
          : alternativeLists.map((list) => [...requiredLists, list]),
      ),
    ]
  },
})
