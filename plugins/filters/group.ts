import { defineFilter, ref, z, type FilterResult, type NamedEntity } from '@muster-auth/sdk'
import { createExemptionCheck, describeExemptions, exemptionFields } from './exemptions.ts'
import { chooseSentence, listAlternatives } from './messages.ts'
import { checkEachUser, LazyResult, negate } from './results.ts'

const IN_NO_LISTED_GROUP: FilterResult = { check: false, message: 'In none of the listed groups' }

const SENTENCES = ['Must be in the group {names}', 'Must not be in the group {names}'] as const
const SENTENCES_WITHOUT_GROUPS = [
  'Must be in a listed group, but no group is listed',
  'Must not be in a listed group, and no group is listed',
] as const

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
  describe(config, { nameOf }) {
    const names = listAlternatives(config.ids.map((id) => nameOf('group', id)))
    const requirement =
      config.ids.length > 0
        ? chooseSentence(SENTENCES, config, { names })
        : chooseSentence(SENTENCES_WITHOUT_GROUPS, config)
    return describeExemptions(requirement, config, nameOf)
  },
  auditFilter(users, config) {
    const ids = new Set(config.ids)
    const checkExemptions = createExemptionCheck(config)
    const isListed = ({ id }: NamedEntity) => ids.has(id)
    const explain = (groups: readonly NamedEntity[]) => ({
      key: 'In {groups}',
      values: { groups: groups.filter(isListed).map(({ name }) => name) },
    })
    return checkEachUser(
      users,
      config,
      ({ groups, mainCharacter }) =>
        checkExemptions(mainCharacter) ??
        (groups.some(isListed) ? new LazyResult(true, explain, groups) : IN_NO_LISTED_GROUP),
    )
  },
})
