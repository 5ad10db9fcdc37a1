import { defineFilter, ref, z, type Character, type FilterResult } from '@muster-auth/sdk'
import { exemption, exemptions, judgeEach, list, negate, NO_MAIN } from './judge.ts'

const NO_CHARACTERS: FilterResult = { check: false, message: 'No characters' }

export function affiliationFilter(kind: 'corporation' | 'alliance' | 'faction') {
  const nowhere = `no ${kind}`
  const describe = (character: Character) => `${character.name} is in ${character[kind]?.name ?? nowhere}`
  const because = (check: boolean, characters: readonly Character[]): FilterResult => ({
    check,
    message: list(characters, describe),
  })

  return defineFilter({
    id: kind,
    name: `Character in ${kind}`,
    description: `Any character, the main, or every character is in one of the listed ${kind}s.`,
    config: z.strictObject({
      ids: z.array(ref[kind]()).min(1).describe(`EVE ids of the ${kind}s.`),
      characters: z.enum(['any', 'main', 'all']).default('any').describe('Which characters must be in one.'),
      ...exemptions,
      negate,
    }),
    needs: ['characters', 'mainCharacter'],
    auditFilter(users, config) {
      const ids = new Set(config.ids)
      const isInside = (character: Character) => ids.has(character[kind]?.id ?? '')

      return judgeEach(users, config, ({ characters, mainCharacter: main }) => {
        const exempt = exemption(main, config)
        if (exempt) return exempt
        if (config.characters === 'main') return main ? because(isInside(main), [main]) : NO_MAIN
        if (characters.length === 0) return NO_CHARACTERS
        if (config.characters === 'all') {
          const outside = characters.filter((character) => !isInside(character))
          return outside.length > 0 ? because(false, outside) : because(true, characters)
        }
        const inside = characters.filter(isInside)
        return inside.length > 0 ? because(true, inside) : because(false, characters)
      })
    },
  })
}
