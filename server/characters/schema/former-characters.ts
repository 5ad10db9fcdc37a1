import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load } from '../../platform/graphql/context.ts'
import { formerCharactersByUser, type FormerCharacter } from '../former-characters.ts'
import { canSeeAlts } from '../visibility.ts'

export function formerCharacterSchema(builder: Builder): void {
  const FormerCharacterType = builder.objectRef<FormerCharacter>('FormerCharacter').implement({
    ...FOLLOWS_PARENT,
    description: 'A character that has left an account.',
    fields: (t) => ({
      character: t.expose('character', { type: 'Character' }),
      endedAt: t.expose('endedAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When it last left. Null if that is not known.',
      }),
      endedBy: t.exposeString('endedBy', {
        nullable: true,
        description: 'The name of whoever took it off the account. Null if that is not known.',
      }),
    }),
  })

  builder.prismaObjectField('User', 'formerCharacters', (t) =>
    t.field({
      type: [FormerCharacterType],
      description: 'The characters that the user once had and has no longer, latest departure first.',
      authScopes: ({ id }, _args, { actor }) => canSeeAlts(actor, id),
      resolve: ({ id }, _args, context) => load(context, formerCharactersByUser, id),
    }),
  )
}
