import { expect, test } from 'vitest'
import { directory, logIn } from '../login/directory.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { createRequest, join, ON_OFFER } from './support.ts'

test('nobody joins a group that their next login would take them out of', async () => {
  const people = { ada: { groups: ['Pilots'] }, bob: { groups: [] } }
  const staff = directory('staff', people, { adoptsGroups: ['adopted'] })
  const server = await startServer({ config: { plugins: [staff.plugin] } })
  const { admin } = server
  const make = createCommunityBuilder(server)
  const adopted = await make.group('Adopted', { ...ON_OFFER, isOpen: true })
  const ada = (await logIn(server, 'ada')).user
  const bob = { ...(await logIn(server, 'bob')).user, api: await server.as('bob') }
  const local = { ...(await make.user('local')), api: await server.as('local') }
  const { group: pilots } = await admin.query('{ group(name: "Pilots") { id } }')
  await admin.mutate('updateGroup', { id: pilots.id, ...ON_OFFER })

  for (const group of [pilots, adopted]) {
    expect(await join(bob, group)).toBe('mirrored_group')
    expect(await admin.refusal('addGroupMember', { groupId: group.id, userId: bob.id })).toBe(
      'mirrored_group',
    )
  }
  expect(await bob.api.query('{ group(name: "Pilots") { myStanding { canJoin } } }')).toEqual({
    group: { myStanding: { canJoin: false } },
  })

  // No login undoes these, and a removal must not wait for a login that may never come.
  expect(await join(local, adopted)).toBeUndefined()
  expect(await admin.refusal('approveGroupRequest', await createRequest(local, pilots))).toBeUndefined()
  expect(await admin.refusal('removeGroupMember', { groupId: pilots.id, userId: ada.id })).toBeUndefined()
})
