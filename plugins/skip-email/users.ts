import type { EmailStatus, PluginContext, User, Users } from '@muster-auth/sdk'

/** Yields the users whose address has one of these statuses, oldest first. It reads one page at a time. */
export async function* iterateUsers(users: Users, emailStatus: readonly EmailStatus[]): AsyncGenerator<User> {
  let page = await users.list({ emailStatus })
  while (page.length > 0) {
    yield* page
    page = await users.list({ emailStatus, after: page.at(-1)?.id })
  }
}

/** Returns all users whose primary address is a placeholder, oldest first. */
export async function getPlaceholderUsers({ users }: Pick<PluginContext, 'users'>): Promise<User[]> {
  const found: User[] = []
  for await (const user of iterateUsers(users, ['PLACEHOLDER'])) found.push(user)
  return found
}
