import { defineHandler, events, type HandlerDefinition } from '@muster-auth/sdk'
import type { ToEveContext } from '../context.ts'
import { dropDepartedTokens } from './store.ts'
import { loadTokens } from './token.ts'

/** These drop a token when its character has left its user. It has been unusable since the moment of the change. */
export const createHandlers = (toEveContext: ToEveContext): HandlerDefinition[] => [
  defineHandler({
    id: 'drop-tokens-of-character',
    event: events.characters_changed,
    async handle({ data: { characterId } }, context) {
      await dropDepartedTokens(
        toEveContext(context),
        await loadTokens(context, { characterIds: [characterId] }),
      )
    },
  }),
  defineHandler({
    id: 'drop-tokens-of-user',
    event: events.user_deleted,
    async handle({ userId }, context) {
      await dropDepartedTokens(toEveContext(context), await loadTokens(context, { userIds: [userId] }))
    },
  }),
]
