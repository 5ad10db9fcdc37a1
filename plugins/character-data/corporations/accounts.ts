import type { PluginContext, UserWith } from '@muster-auth/sdk'
import { listUserIds } from '../user-batches.ts'

const CHARACTERS_PER_READ = 20_000

export type Account = UserWith<'characters' | 'mainCharacter'>

/** Returns the owner of each registered character in a corporation, by character id. */
export async function loadOwnersIn(
  { characters }: PluginContext,
  corporationId: string,
): Promise<Map<string, string>> {
  const ids: string[] = []
  for (let after: string | undefined, hasMore = true; hasMore;) {
    const page = await characters.list({ organizationId: corporationId, after, limit: CHARACTERS_PER_READ })
    for (const { id, corporation } of page) if (corporation.id === corporationId) ids.push(id)
    after = page.at(-1)?.id
    hasMore = page.length === CHARACTERS_PER_READ
  }
  return characters.owners(ids)
}

/** Loads the accounts that have a character in a corporation, or without one all accounts. */
export async function loadAccounts(context: PluginContext, corporationId?: string): Promise<Account[]> {
  const userIds =
    corporationId === undefined
      ? await listUserIds(context, {})
      : [...(await loadOwnersIn(context, corporationId)).values()]
  return [...(await context.users.facts(userIds, ['characters', 'mainCharacter'])).values()]
}
