// An EVE application has only one callback, so a member grants scopes through the backend's own redirect.
import { z, type RedirectFlow } from '@muster-auth/sdk'
import type { EveContext } from '../context.ts'
import { listRequestedScopes } from './overview.ts'
import { loadGrants } from './token.ts'

const grantSchema = z.object({
  /** Without it, the member may pick any character, and a new one is added to their account. */
  characterId: z.string().optional(),
  optionalScopes: z.array(z.string()),
})

export type GrantRequest = z.output<typeof grantSchema>

/** Returns undefined for an ordinary login or link. */
export const readGrantRequest = ({ data }: RedirectFlow): GrantRequest | undefined =>
  grantSchema.safeParse(data).data

/**
 * Lists the scopes that EVE is asked for. EVE refuses the whole login if the application lacks one of them. So a login
 * asks for `publicData` only if the settings say that the application has it. For the same reason, a grant does not
 * repeat a scope that nobody asks for any more. The older token that has it stays.
 */
export async function listScopesToAsk(
  context: EveContext,
  grant: GrantRequest | undefined,
): Promise<string[]> {
  if (!grant) return context.settings.scopes.filter((scope) => scope === 'publicData')
  const { characterId, optionalScopes } = grant
  const granted = characterId
    ? (await loadGrants(context, [characterId])).get(characterId)?.scopes
    : undefined
  return (await listRequestedScopes(context))
    .filter(
      ({ scope, isRequired }) => isRequired || optionalScopes.includes(scope) || granted?.includes(scope),
    )
    .map(({ scope }) => scope)
}
