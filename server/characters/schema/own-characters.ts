import { ACCOUNT_HOLDER } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import { changeOwnMain, removeOwnAlt, withdrawAltRemoval } from '../own-characters.ts'

export function ownCharacterSchema(builder: Builder): void {
  mutation(builder, 'changeMainCharacter', {
    description:
      "Makes one of the caller's characters their main. Their state follows, and a request to remove it is withdrawn.",
    authScopes: ACCOUNT_HOLDER,
    input: (t) => ({ characterId: t.id({ required: true }) }),
    returns: ['user', 'User'],
    run: ({ characterId }, { app, actor }) => changeOwnMain(app, actor, characterId),
  })

  mutation(builder, 'removeCharacter', {
    description:
      "Takes an alt off the caller's account. Logging in with it brings it back. If `altRemovalNeedsApproval` is true, this only files a request.",
    authScopes: ACCOUNT_HOLDER,
    input: (t) => ({ characterId: t.id({ required: true }) }),
    returns: ['user', 'User'],
    run: ({ characterId }, { app, actor }) => removeOwnAlt(app, actor, characterId),
  })

  mutation(builder, 'withdrawAltRemoval', {
    description: "Withdraws the caller's request to remove an alt.",
    authScopes: ACCOUNT_HOLDER,
    input: (t) => ({ characterId: t.id({ required: true }) }),
    returns: ['user', 'User'],
    run: ({ characterId }, { app, actor }) => withdrawAltRemoval(app, actor, characterId),
  })
}
