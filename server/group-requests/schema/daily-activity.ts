import { AUDIT_EVERYONE, SEE_COMMUNITY } from '../../platform/access/permissions.ts'
import { refuse } from '../../platform/errors.ts'
import { FOLLOWS_PARENT, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { DAY, addMilliseconds } from '../../platform/time.ts'

const MAX_DAYS = 366

interface DailyActivity {
  readonly startsAt: Date
  readonly joined: number
  readonly left: number
  readonly longestRunMilliseconds: number | null
}

const DAILY_ACTIVITY_SQL = `
  SELECT day AS "startsAt", coalesce(joins, 0) AS joined, coalesce(leaves, 0) AS left,
    longest AS "longestRunMilliseconds"
  FROM generate_series($1::timestamptz, $2, '24 hours') day
  LEFT JOIN (
    SELECT date_trunc('day', created_at, 'UTC') AS day,
      count(*) FILTER (WHERE joined)::int AS joins, count(*) FILTER (WHERE NOT joined)::int AS leaves
    FROM membership_changes WHERE created_at >= $1 GROUP BY 1) moves USING (day)
  LEFT JOIN (
    SELECT date_trunc('day', finished_at, 'UTC') AS day, max(milliseconds) AS longest
    FROM smart_group_runs WHERE finished_at >= $1 GROUP BY 1) runs USING (day)
  ORDER BY day`

export function dailyActivitySchema(builder: Builder): void {
  const DailyActivityType = builder.objectRef<DailyActivity>('DailyActivity').implement({
    ...FOLLOWS_PARENT,
    description: 'What happened in all groups on one day.',
    fields: (t) => ({
      startsAt: t.expose('startsAt', { type: 'DateTime', description: 'Midnight in UTC.' }),
      joined: t.exposeInt('joined', { description: 'How often somebody joined a group.' }),
      left: t.exposeInt('left', { description: 'How often somebody left one, or was removed.' }),
      longestRunMilliseconds: t.exposeFloat('longestRunMilliseconds', {
        nullable: true,
        description: 'Among the runs of smart groups. Null if none is on record.',
        authScopes: requirePermission(...AUDIT_EVERYONE),
      }),
    }),
  })

  builder.queryField('dailyActivity', (t) =>
    t.field({
      type: [DailyActivityType],
      description: 'Joins, leaves and run times of the last days, oldest first. Today is the last.',
      authScopes: requirePermission(...SEE_COMMUNITY),
      extensions: { isExpensive: true },
      args: { days: t.arg.int({ required: true, defaultValue: 30, description: `At most ${MAX_DAYS}.` }) },
      resolve: (_root, { days }, { app }) => {
        if (days < 1 || days > MAX_DAYS) refuse('invalid', `"days" must be from 1 to ${MAX_DAYS}.`)
        const today = new Date(Math.floor(app.now().getTime() / DAY) * DAY)
        return app.db.query<DailyActivity>(DAILY_ACTIVITY_SQL, [
          addMilliseconds(today, (1 - days) * DAY),
          today,
        ])
      },
    }),
  )
}
