// EVE refuses a token of another application just as it refuses a dead one. Only their number tells the two apart.
import type { PluginContext } from '@muster-auth/sdk'

export const OTHER_APPLICATION_HINT =
  'No imported token has worked yet. They work only with the EVE application of Alliance Auth, so check clientId and clientSecret before you approve.'

/** Whether EVE has answered about some imported tokens, and has refused all of those. */
export async function areImportedTokensRefused({ sql }: PluginContext): Promise<boolean> {
  const [row] = await sql<{ areRefused: boolean | null }>`
    SELECT bool_and(fault IS NOT DISTINCT FROM 'refused') AS "areRefused" FROM tokens WHERE is_imported AND version > 0`
  return row?.areRefused ?? false
}
