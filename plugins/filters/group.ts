import { defineFilter, ref, z, type FilterResult } from '@muster-auth/sdk'
import { exemption, exemptions, judgeEach, list, negate } from './judge.ts'

const IN_NONE: FilterResult = { check: false, message: 'In none of the listed groups' }

export const groupFilter = defineFilter({
  id: 'group',
  name: 'In group',
  description: 'The user is in at least one of the listed groups.',
  config: z.strictObject({ ids: z.array(ref.group()).describe('Ids of the groups.'), ...exemptions, negate }),
  needs: ['groups', 'mainCharacter'],
  auditFilter(users, config) {
    const ids = new Set(config.ids)
    return judgeEach(users, config, (user) => {
      const exempt = exemption(user.mainCharacter, config)
      if (exempt) return exempt
      const groups = user.groups.filter((group) => ids.has(group.id))
      return groups.length > 0 ? { check: true, message: `In ${list(groups, ({ name }) => name)}` } : IN_NONE
    })
  },
})
