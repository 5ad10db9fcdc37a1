import { z } from '@muster-auth/sdk'
import { defineKind } from '../evaluation/define-kind.ts'
import { createFinding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { DAY_MS } from '../time.ts'
import { judgeElapsed } from './elapsed.ts'
import { createDays } from './fields.ts'

export const lastLogin = defineKind({
  id: 'last-login',
  title: 'Last login to EVE',
  description: 'A character has logged in to the game within this many days.',
  config: z.strictObject({
    days: createDays(30),
    countLogouts: z.boolean().default(false).meta({ title: 'Count logging out too' }),
    onlyMainCorporation: z
      .boolean()
      .default(false)
      .meta({ title: 'Only characters in the main’s corporation' }),
    ...createOptions('any'),
  }),
  getNeeds: () => ({ sections: ['logins'] }),
  describeCondition: ({ days, countLogouts }) => ({
    key: countLogouts
      ? 'have logged in or out within the last {days} days'
      : 'have logged in within the last {days} days',
    values: { days },
  }),
  listNotes: ({ onlyMainCorporation }) =>
    onlyMainCorporation ? ['Only characters in the main’s corporation count'] : [],
  prepare({ days, countLogouts }, context) {
    const after = createFinding(false, '{character} has not played in the last {days} days', { days })
    const before = createFinding(true, '{character} has played in the last {days} days', { days })
    const judge = judgeElapsed(context, days, { before, after })
    return [
      (record) =>
        record.read('logins', ({ lastLoginAt, lastLogoutAt }, frozenAt) => {
          const latest =
            countLogouts && (lastLogoutAt ?? '') > (lastLoginAt ?? '') ? lastLogoutAt : lastLoginAt
          if (!latest) return after
          // The member may well have played since the export, so the days since then must not count.
          if (frozenAt !== undefined) return frozenAt < Date.parse(latest) + days * DAY_MS ? before : after
          return judge(latest)
        }),
    ]
  },
})
