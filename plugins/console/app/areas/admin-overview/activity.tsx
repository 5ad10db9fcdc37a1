import { sum } from 'es-toolkit'
import { ChartColumn } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { useTexts } from '../../i18n/texts.ts'
import { AUDIT_EVERYONE, useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { formatDuration } from '../../ui/time.tsx'
import { DayChart } from './chart.tsx'
import { texts } from './texts.ts'

export const DailyActivity = graphql(`
  query DailyActivity($seesRuns: Boolean!) {
    dailyActivity(days: 30) {
      startsAt
      joined
      left
      longestRunMilliseconds @include(if: $seesRuns)
    }
  }
`)

export function Activity() {
  const t = useTexts(texts)
  const language = useLanguage()
  const canSeeRuns = useViewer().can(...AUDIT_EVERYONE)
  const query = useQuery(DailyActivity, { seesRuns: canSeeRuns })

  return (
    <Loaded query={query}>
      {({ dailyActivity }) => {
        const days = dailyActivity.map(({ startsAt }) => startsAt)
        const joins = dailyActivity.map(({ joined }) => joined)
        const leaves = dailyActivity.map(({ left }) => left)
        const times = dailyActivity.map((day) => day.longestRunMilliseconds ?? null)
        return (
          <div className="columns">
            <Card title={t.moves} description={t.movesHint(sum(joins), sum(leaves))}>
              {sum([...joins, ...leaves]) === 0 ? (
                <Empty icon={ChartColumn} title={t.noMoves} />
              ) : (
                <DayChart
                  label={t.moves}
                  days={days}
                  series={[
                    { name: t.joins, tone: 'success', values: joins },
                    { name: t.leaves, tone: 'danger', values: leaves },
                  ]}
                  format={(count) => count.toLocaleString(language)}
                />
              )}
            </Card>
            {canSeeRuns && (
              <Card title={t.runTimes} description={t.runTimesHint}>
                {times.every((time) => time === null) ? (
                  <Empty icon={ChartColumn} title={t.noRuns} />
                ) : (
                  <DayChart
                    label={t.runTimes}
                    days={days}
                    series={[{ name: t.longestRun, tone: 'info', values: times }]}
                    format={(time) => formatDuration(time, language)}
                  />
                )}
              </Card>
            )}
          </div>
        )
      }}
    </Loaded>
  )
}
