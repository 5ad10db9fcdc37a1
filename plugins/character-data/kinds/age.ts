import { z } from '@muster-auth/sdk'
import { defineKind } from '../evaluation/define-kind.ts'
import { createFinding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { judgeElapsed } from './elapsed.ts'
import { createDays } from './fields.ts'

export const age = defineKind({
  id: 'age',
  title: 'Character age',
  description: 'A character was created at least this many days ago. This is public, and needs no token.',
  config: z.strictObject({ days: createDays(30), ...createOptions('main') }),
  getNeeds: () => ({ sections: ['birthday'] }),
  describeCondition: ({ days }) => ({ key: 'be at least {days} days old', values: { days } }),
  prepare({ days }, context) {
    const judge = judgeElapsed(context, days, {
      before: createFinding(false, '{character} is less than {days} days old', { days }),
      after: createFinding(true, '{character} is at least {days} days old', { days }),
    })
    return [(record) => record.read('birthday', ({ bornAt }) => judge(bornAt))]
  },
})
