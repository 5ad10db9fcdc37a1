import { z } from '@muster-auth/sdk'
import { awaitData } from '../evaluation/character-record.ts'
import { defineKind, type Requirement } from '../evaluation/define-kind.ts'
import { createFinding, either } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { listAlternatives } from '../evaluation/wording.ts'
import { affiliationFields, findElsewhere } from './affiliation.ts'
import { judgeElapsed } from './elapsed.ts'
import { createDays } from './fields.ts'

export const timeInCorporation = defineKind({
  id: 'time-in-corporation',
  title: 'Time in corporation',
  description:
    'A character joined its corporation at least this many days ago. This is public, and needs no token.',
  config: z.strictObject({
    days: createDays(30),
    corporationIds: affiliationFields.corporationIds,
    countAfterLeaving: z.boolean().default(false).meta({
      title: 'Keep counting after the character has left',
      description:
        'The days since it last joined count, wherever it is now. Some filters of Alliance Auth work like this.',
    }),
    ...createOptions('main'),
  }),
  getNeeds: () => ({ sections: ['history'] }),
  describeCondition: ({ days, corporationIds }, nameOf) => ({
    key: 'have been in {corporations} for at least {days} days',
    values: {
      days,
      corporations: listAlternatives(corporationIds.map((id) => nameOf('corporation', id))) || {
        key: 'its corporation',
      },
    },
  }),
  listNotes: ({ countAfterLeaving }) => (countAfterLeaving ? ['The days after leaving count too'] : []),
  prepare(config, context) {
    const { days, corporationIds } = config
    const judge = judgeElapsed(context, days, {
      before: createFinding(false, '{character} joined the corporation less than {days} days ago', { days }),
      after: createFinding(true, '{character} joined the corporation at least {days} days ago', { days }),
    })

    const inCurrent: Requirement = (record) =>
      findElsewhere(record.character, config) ??
      record.read('history', ([latest]) =>
        // EVE's history can lag a day behind a move.
        latest?.corporationId === record.character.corporation.id
          ? judge(latest.joinedAt)
          : awaitData('history'),
      )
    // A negated filter asks for newcomers, so it must not pass everybody who has no days to count.
    const neverJoined = createFinding(
      config.negate ? 'missing' : false,
      '{character} has never been in a corporation that counts',
    )
    const inAny: Requirement = (record) =>
      record.read('history', (history) => {
        if (corporationIds.length === 0) return history[0] ? judge(history[0].joinedAt) : awaitData('history')
        const [first = neverJoined, ...others] = history
          .filter(({ corporationId }) => corporationIds.includes(corporationId))
          .map(({ joinedAt }) => judge(joinedAt))
        return others.reduce((a, b) => either(a, b), first)
      })
    return [config.countAfterLeaving ? inAny : inCurrent]
  },
})
