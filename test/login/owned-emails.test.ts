import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { directory, logIn } from './directory.ts'

test("the addresses of a backend's users follow the backend, and nobody else's is taken", async () => {
  const staff = directory('staff', {}, { ownsEmails: true })
  const server = await startServer({ config: { plugins: [staff.plugin] } })
  const { prisma } = server.app.db
  const setEmails = (emails: Record<string, string>) => {
    for (const [name, local] of Object.entries(emails))
      staff.people[name] = { email: /^\w+$/.test(local) ? `${local}@example.org` : local }
  }
  /** The local parts of the addresses of ada, bob and so on. A placeholder reads "-". */
  async function listEmails() {
    const users = await prisma.user.findMany({ where: { identities: { some: {} } }, orderBy: { id: 'asc' } })
    return users.map(({ email }) => email?.replace(/.*@no-email.invalid$/, '-').replace(/@.*/, '')).join(' ')
  }
  async function sync(emails: Record<string, string>) {
    setEmails(emails)
    await server.admin.mutate('syncBackend', { backend: 'staff' })
    return listEmails()
  }
  setEmails({ ada: 'a', bob: 'b', cyd: 'c' })
  for (const name of ['ada', 'bob', 'cyd']) await logIn(server, name)
  await createCommunityBuilder(server).user('local', [], { email: 'local@example.org' })

  expect(await sync({ ada: 'b', bob: 'a' })).toBe('b a c')
  expect(await sync({ ada: 'a', bob: 'c', cyd: 'b' })).toBe('a c b')
  expect(await sync({ ada: 'A', bob: 'not an address', cyd: '' })).toBe('A - -')
  expect(await prisma.contact.count()).toBe(2)
  expect(await sync({ bob: 'a', cyd: 'c' })).toBe('A - c')
  expect(await sync({ ada: '', cyd: 'local' })).toBe('- a -')

  // At a login, the backend is asked about the former holder.
  setEmails({ bob: 'b', dan: 'a' })
  await logIn(server, 'dan')
  expect(await listEmails()).toBe('- - - a')
  delete staff.people.dan
  setEmails({ ada: 'a' })
  await logIn(server, 'ada')
  expect(await listEmails()).toBe('a - - -')

  await prisma.identity.updateMany({ where: { username: 'ada' }, data: { isAddedByUser: true } })
  expect(await sync({ ada: '', bob: 'a' })).toBe('a - - -')
})
