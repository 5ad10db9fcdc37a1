import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test("a grace period tells its member what the filter says, unless the group's rules are secret", async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'])
  for (const [name, isInternal] of [
    ['Open', false],
    ['Secret', true],
  ] as const) {
    const group = await community.group(name, { isInternal, members: [ada] })
    await community.smartGroup(group, [await community.filter('alliance', { ids: [HOME.id] })], {
      allowGrace: true,
    })
  }
  await server.admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })

  const client = await server.as('ada')
  await expect
    .poll(
      async () =>
        (await client.query('{ me { gracePeriods { smartGroup { name } result { message } } } }')).me
          .gracePeriods,
    )
    .toEqual([
      { smartGroup: { name: 'Open' }, result: { message: 'ada 1 is in Enemy Alliance' } },
      { smartGroup: { name: 'Secret' }, result: null },
    ])
})
