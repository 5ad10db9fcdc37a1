import { defineFilter, ref, z, type FilterResult, type NamedEntity } from '@muster-auth/sdk'
import { createExemptionCheck, exemptionFields } from './exemptions.ts'
import { checkEachUser, LazyResult, negate } from './results.ts'

const IN_NO_LISTED_GROUP: FilterResult = { check: false, message: 'In none of the listed groups' }

export const groupFilter = defineFilter({
  id: 'group',
  name: 'In group',
  description: 'The user is in at least one of the listed groups.',
  config: z.strictObject({
    // Unlike `min(1)`, `minItems` only stops users from saving an empty list. An imported filter with an empty
    // list must still run.
    ids: z.array(ref.group()).meta({ minItems: 1, title: 'Groups' }),
    ...exemptionFields,
    negate,
  }),
  needs: ['groups', 'mainCharacter'],
  auditFilter(users, config) {
    const ids = new Set(config.ids)
    const checkExemptions = createExemptionCheck(config)
    const isListed = ({ id }: NamedEntity) => ids.has(id)
    const explain = (groups: readonly NamedEntity[]) =>
      `In ${groups
        .filter(isListed)
        .map(({ name }) => name)
        .join(', ')}`
    return checkEachUser(
      users,
      config,
      ({ groups, mainCharacter }) =>
        checkExemptions(mainCharacter) ??
        (groups.some(isListed) ? new LazyResult(true, explain, groups) : IN_NO_LISTED_GROUP),
    )
  },
})
