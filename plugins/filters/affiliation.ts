import { defineFilter, ref, z, type Character, type FilterResult, type Message } from '@muster-auth/sdk'
import { createExemptionCheck, describeExemptions, exemptionFields } from './exemptions.ts'
import { chooseSentence, joinStatements, listAlternatives } from './messages.ts'
import { checkEachUser, LazyResult, negate, NO_MAIN } from './results.ts'

const NO_CHARACTERS: FilterResult = { check: false, message: 'No characters' }

const ORGANIZATION_GETTERS = {
  corporation: ({ corporation }: Character) => corporation,
  alliance: ({ alliance }: Character) => alliance,
  faction: ({ faction }: Character) => faction,
}

const TITLES = { corporation: 'Corporations', alliance: 'Alliances', faction: 'Factions' }

const OUTSIDE_KEYS = {
  corporation: '{character} is in no corporation',
  alliance: '{character} is in no alliance',
  faction: '{character} is in no faction',
}

const SENTENCES = {
  any: ['Needs a character in {names}', 'Must have no character in {names}'],
  main: ['Needs a main character in {names}', 'Must not have a main character in {names}'],
  all: [
    'Needs at least one character, and every character must be in {names}',
    'Needs a character that is not in {names}, or no characters at all',
  ],
} as const

export function createAffiliationFilter(kind: keyof typeof ORGANIZATION_GETTERS) {
  const getOrganization = ORGANIZATION_GETTERS[kind]
  function describeAffiliation(character: Character): Message {
    const organization = getOrganization(character)?.name
    return organization === undefined
      ? { key: OUTSIDE_KEYS[kind], values: { character: character.name } }
      : { key: '{character} is in {organization}', values: { character: character.name, organization } }
  }

  return defineFilter({
    id: kind,
    name: `Character in ${kind}`,
    description: `Any character, the main, or every character is in one of the listed ${kind}s.`,
    config: z.strictObject({
      ids: z.array(ref[kind]()).min(1).meta({ title: TITLES[kind] }),
      characters: z
        .enum(['any', 'main', 'all'])
        .default('any')
        .meta({ title: 'Characters that must be in one' }),
      ...exemptionFields,
      negate,
    }),
    needs: ['characters', 'mainCharacter'],
    describe(config, { nameOf }) {
      const names = listAlternatives(config.ids.map((id) => nameOf(kind, id)))
      return describeExemptions(
        chooseSentence(SENTENCES[config.characters], config, { names }),
        config,
        nameOf,
      )
    },
    auditFilter(users, config) {
      const ids = new Set(config.ids)
      const checkExemptions = createExemptionCheck(config)
      const isInside = (character: Character) => ids.has(getOrganization(character)?.id ?? '')
      // The message names the characters that decide the result. For "any" these are the characters inside, and
      // for "all" the characters outside. If there are none, the message names every character.
      const isDecisive =
        config.characters === 'all' ? (character: Character) => !isInside(character) : isInside
      const explain = (characters: readonly Character[]) =>
        joinStatements(
          (characters.some(isDecisive) ? characters.filter(isDecisive) : characters).map(describeAffiliation),
        )

      return checkEachUser(users, config, ({ characters: all, mainCharacter: main }) => {
        const exemptionResult = checkExemptions(main)
        if (exemptionResult) return exemptionResult
        const characters = config.characters === 'main' ? main && [main] : all
        if (!characters) return NO_MAIN
        if (characters.length === 0) return NO_CHARACTERS
        const check = config.characters === 'all' ? characters.every(isInside) : characters.some(isInside)
        return new LazyResult(check, explain, characters)
      })
    },
  })
}
