import { defineFilter, ref, z } from '@muster-auth/sdk'
import { chooseSentence, listAlternatives } from './messages.ts'
import { checkEachUser, LazyResult, negate } from './results.ts'

const SENTENCES = ['Needs the state {names}', 'Must not have the state {names}'] as const

const explain = (state: string) => ({ key: 'State is {state}', values: { state } })

export const stateFilter = defineFilter({
  id: 'state',
  name: 'In state',
  description: 'The user is in one of the listed states.',
  config: z.strictObject({ ids: z.array(ref.state()).min(1).meta({ title: 'States' }), negate }),
  needs: ['state'],
  describe: (config, { nameOf }) =>
    chooseSentence(SENTENCES, config, {
      names: listAlternatives(config.ids.map((id) => nameOf('state', id))),
    }),
  auditFilter(users, config) {
    const ids = new Set(config.ids)
    return checkEachUser(users, config, ({ state }) => new LazyResult(ids.has(state.id), explain, state.name))
  },
})
