import { defineFilter, z, type FilterAnswer } from '@muster-auth/sdk'
import { DAY_MS, daysSchema, loadRecentFleets } from './recent-fleets.ts'

export const attendedFilter = defineFilter({
  id: 'attended',
  title: 'Attended fleets',
  description: 'The user has attended enough fleets in the last days.',
  config: z.strictObject({ fleets: z.int().min(1).default(1).meta({ title: 'Fleets' }), days: daysSchema }),
  needs: [],
  readsUsername: false,
  describe: ({ fleets, days }) => ({
    key: 'Needs {fleets} or more fleets in the last {days} days',
    values: { fleets, days },
  }),
  async auditFilter(users, { fleets, days }, context) {
    const recent = await loadRecentFleets(
      context,
      users.map(({ id }) => id),
      days,
    )

    function answer(times: readonly Date[] = []): FilterAnswer {
      // The user passes until the oldest of the fleets that they need is too old.
      const decisive = times[fleets - 1]
      return {
        check: decisive !== undefined,
        message: {
          key: 'Attended {count} of {fleets} fleets in {days} days',
          values: { count: times.length, fleets, days },
        },
        validUntil: decisive && new Date(decisive.getTime() + days * DAY_MS),
      }
    }
    return new Map(users.map(({ id }) => [id, answer(recent.get(id))]))
  },
})
