import { definePagedQuery, entity, z } from '@muster-auth/sdk'
import { listLackingAccounts, selectionSchema, tokenViewers, userIdSchema } from './accounts.ts'

const lackingCharacter = z
  .object({ character: entity.character(), hasToken: z.boolean(), missingScopes: z.array(z.string()) })
  .meta({ title: 'CharacterWithMissingScopes', description: 'A character that lacks a required scope.' })

export const missingTokensQuery = definePagedQuery({
  name: 'accountsWithMissingTokens',
  description:
    'The active accounts with a character that lacks a scope that is required now, oldest first. `totalCount` reads all the selected accounts.',
  guard: tokenViewers,
  input: selectionSchema,
  node: z.object({ userId: userIdSchema, user: entity.user(), characters: z.array(lackingCharacter) }).meta({
    title: 'AccountWithMissingTokens',
    description: 'An account with its characters that lack a scope.',
  }),
  key: 'userId',
  resolve: async (input, context) =>
    (await listLackingAccounts(context, input)).map(({ userId, characters }) => ({
      userId,
      user: userId,
      characters: characters.map((each) => ({ ...each, character: each.character.id })),
    })),
  count: async (selection, context) => (await listLackingAccounts(context, selection)).length,
})
