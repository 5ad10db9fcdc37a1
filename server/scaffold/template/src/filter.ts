import { defineFilter, z } from '@muster-auth/sdk'

export const enoughCharacters = defineFilter({
  id: 'enough-characters',
  title: 'Has enough characters',
  description: 'At least this many characters are on the account.',
  // One schema gives the settings their type, their validation and their form.
  config: z.object({ atLeast: z.int().min(1).describe('The fewest characters that pass.') }),
  // These facts are loaded for each user. Code that reads any other fact does not compile.
  needs: ['characters'],
  auditFilter: (users, { atLeast }) =>
    new Map(
      users.map(({ id, characters }) => [
        id,
        { check: characters.length >= atLeast, message: `Has ${characters.length} of ${atLeast}.` },
      ]),
    ),
})
