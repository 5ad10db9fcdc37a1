import type { PluginContext, User, UserQuery } from '@muster-auth/sdk'

const FIRST_BATCH_SIZE = 200
const MAX_BATCH_SIZE = 3200

/** Reads users, oldest first. The batches grow, so a reader who stops early loads few users, and one who does not needs few statements. */
export async function* readUserBatches(
  { users }: PluginContext,
  query: UserQuery,
  after?: string,
): AsyncGenerator<User[]> {
  for (let limit = FIRST_BATCH_SIZE; ; limit = Math.min(2 * limit, MAX_BATCH_SIZE)) {
    const batch = await users.list({ ...query, after, limit })
    yield batch
    if (batch.length < limit) return
    after = batch.at(-1)?.id
  }
}

export async function listUserIds(context: PluginContext, query: UserQuery): Promise<string[]> {
  const ids: string[] = []
  for await (const batch of readUserBatches(context, query)) ids.push(...batch.map(({ id }) => id))
  return ids
}
