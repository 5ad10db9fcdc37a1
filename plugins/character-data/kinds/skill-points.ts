import { z } from '@muster-auth/sdk'
import { defineKind } from '../evaluation/define-kind.ts'
import { createFinding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'

// Thin spaces between the thousands are understood in every language.
const formatPoints = (points: number) => String(points).replaceAll(/\B(?=(\d{3})+$)/g, '\u202F')

export const skillPoints = defineKind({
  id: 'skill-points',
  title: 'Skill points',
  description: 'A character has at least this many skill points.',
  config: z.strictObject({
    points: z.int().min(0).meta({ title: 'Skill points' }),
    countUnallocated: z.boolean().default(true).meta({ title: 'Count unallocated points' }),
    ...createOptions('any'),
  }),
  getNeeds: () => ({ sections: ['skills'] }),
  describeCondition: ({ points, countUnallocated }) => ({
    key: countUnallocated
      ? 'have at least {points} skill points'
      : 'have at least {points} allocated skill points',
    values: { points: formatPoints(points) },
  }),
  prepare({ points: needed, countUnallocated }) {
    const values = { points: formatPoints(needed) }
    const enough = createFinding(true, '{character} has at least {points} skill points', values)
    const tooFew = createFinding(false, '{character} has fewer than {points} skill points', values)
    return [
      (record) =>
        record.read('skills', ({ points, unallocatedPoints }) =>
          points + (countUnallocated ? unallocatedPoints : 0) >= needed ? enough : tooFew,
        ),
    ]
  },
})
