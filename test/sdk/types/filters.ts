// Compiled by types.test.ts, and never run.
import { defineFilter, z } from '@muster-auth/sdk'
import { buildContext } from '@muster-auth/sdk/testing'

const about = { id: 'example', name: 'Example', description: '' }

defineFilter({
  ...about,
  config: z.object({ atLeast: z.int().default(2) }),
  needs: ['characters', 'state'],
  auditFilter: (users, config) =>
    new Map(
      users.map((user) => [
        user.id,
        { check: user.characters.length >= config.atLeast, message: user.state.name },
      ]),
    ),
  processFilter: (user, config) => ({
    // @ts-expect-error: a fact that is not listed
    check: user.groups.length > 0,
    // @ts-expect-error: a setting that does not exist
    message: config.atMost,
  }),
})

defineFilter({
  ...about,
  config: z.object({}),
  needs: [],
  // @ts-expect-error: an empty list gives no fact, and not every fact
  auditFilter: (users) => new Map(users.map((user) => [user.id, { check: true, message: user.state.name }])),
})

// @ts-expect-error: there is no such fact
defineFilter({ ...about, config: z.object({}), needs: ['wallet'], auditFilter: () => new Map() })

// A test can read the messages as strings, if that is what the filter returns.
const plain = defineFilter({
  ...about,
  config: z.object({}),
  needs: [],
  auditFilter: (users) => new Map(users.map(({ id }) => [id, { check: true, message: 'Passes.' }])),
})
const results = await plain.auditFilter([], {}, buildContext())
results.get('1')?.message.startsWith('Passes')

defineFilter({
  ...about,
  config: z.object({}),
  needs: [],
  auditFilter: (users) =>
    new Map(
      users.map(({ id, isActive }) => [
        id,
        isActive ? { check: true, message: { key: 'Passes.' } } : { check: null },
      ]),
    ),
})
