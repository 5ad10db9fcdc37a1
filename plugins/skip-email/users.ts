import type { EmailStatus, PluginContext, User, Users } from '@muster-auth/sdk'

/** Everyone whose address is of one of these kinds, oldest first, read a page at a time. */
export async function* usersWith(users: Users, emailStatus: readonly EmailStatus[]): AsyncGenerator<User> {
  let page = await users.list({ emailStatus })
  while (page.length > 0) {
    yield* page
    page = await users.list({ emailStatus, after: page.at(-1)?.id })
  }
}

/** Everyone whose primary address is a placeholder, oldest first. */
export async function getPlaceholderUsers({ users }: Pick<PluginContext, 'users'>): Promise<User[]> {
  const found: User[] = []
  for await (const user of usersWith(users, ['PLACEHOLDER'])) found.push(user)
  return found
}
