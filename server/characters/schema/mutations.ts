import { requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import { rowId } from '../../platform/validation.ts'
import { createCharacter, deleteCharacter, setMainCharacter, updateCharacter } from '../manage.ts'

export function characterMutations(builder: Builder): void {
  const authScopes = requirePermission('characters.manage')

  const OrganizationInput = builder.inputType('OrganizationInput', {
    description: 'A corporation, alliance or faction. One that Muster knows needs only its id.',
    fields: (t) => ({
      id: t.id({ required: true, description: 'Its EVE id.' }),
      name: t.string(),
      ticker: t.string(),
    }),
  })

  mutation(builder, 'createCharacter', {
    description: "Adds a character by hand. A user's first character becomes their main.",
    authScopes,
    input: (t) => ({
      id: t.id({ required: true, description: 'Its EVE id.' }),
      name: t.string({ required: true }),
      corporation: t.field({ type: OrganizationInput, required: true }),
      alliance: t.field({ type: OrganizationInput }),
      faction: t.field({ type: OrganizationInput }),
      ownerId: t.id(),
      ownerHash: t.string(),
    }),
    returns: ['character', 'Character'],
    run: (input, { app, actor }) => createCharacter(app, actor, input),
  })

  mutation(builder, 'updateCharacter', {
    description: "Changes the given fields of a character, and its owner's state with them.",
    authScopes,
    input: (t) => ({
      id: t.id({ required: true }),
      name: t.string(),
      corporation: t.field({ type: OrganizationInput }),
      alliance: t.field({ type: OrganizationInput, description: 'Null for none.' }),
      faction: t.field({ type: OrganizationInput, description: 'Null for none.' }),
      ownerId: t.id({ description: 'Null for none. An owner who loses their main is left without one.' }),
      ownerHash: t.string({ description: 'Null for none. A change of owner clears it unless it is given.' }),
    }),
    forecast: true,
    returns: ['character', 'Character'],
    run: (input, { app, actor }) => updateCharacter(app, actor, input),
  })

  mutation(builder, 'deleteCharacter', {
    description: 'Deletes a character and its ownership history.',
    authScopes,
    input: (t) => ({ id: t.id({ required: true }) }),
    forecast: true,
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => deleteCharacter(app, actor, id),
  })

  mutation(builder, 'setMainCharacter', {
    description: "Chooses a user's main character, and so their state.",
    authScopes,
    input: (t) => ({
      userId: t.id({ required: true }),
      characterId: t.id({ description: 'Null for none.' }),
    }),
    forecast: true,
    returns: ['user', 'User'],
    run: (input, { app, actor }) =>
      setMainCharacter(app, actor, rowId(input.userId), input.characterId ?? null),
  })
}
