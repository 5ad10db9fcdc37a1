import { defineFilter, ref, z } from '@muster-auth/sdk'
import { checkEachUser, negate } from './results.ts'

export const stateFilter = defineFilter({
  id: 'state',
  name: 'In state',
  description: 'The user is in one of the listed states.',
  config: z.strictObject({ ids: z.array(ref.state()).min(1).meta({ title: 'States' }), negate }),
  needs: ['state'],
  auditFilter(users, config) {
    const ids = new Set(config.ids)
    return checkEachUser(users, config, ({ state }) => ({
      check: ids.has(state.id),
      message: `State is ${state.name}`,
    }))
  },
})
