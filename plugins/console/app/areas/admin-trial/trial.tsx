import { CircleCheck } from 'lucide-react'
import { useRoute } from 'wouter'
import { useTexts } from '../../i18n/texts.ts'
import { useSession } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { DateTime } from '../../ui/time.tsx'
import { ExportComparison } from './comparison.tsx'
import { GoLiveForecast } from './forecast.tsx'
import { COMPARISON_PATH, TrialTabs } from './tabs.tsx'
import { texts } from './texts.ts'

export default function TrialPage() {
  const t = useTexts(texts)
  const trial = useSession().data?.trial
  const [isComparison] = useRoute(COMPARISON_PATH)
  if (!trial) {
    return (
      <>
        <PageHeader title={t.title} />
        <Card>
          <Empty icon={CircleCheck} title={t.live}>
            {t.liveHint}
          </Empty>
        </Card>
      </>
    )
  }
  return (
    <>
      <PageHeader
        title={t.title}
        tab={isComparison ? t.comparison.title : t.goingLive}
        description={
          <>
            {t.started} <DateTime at={trial.startedAt} />
          </>
        }
      />
      <TrialTabs />
      {isComparison ? <ExportComparison /> : <GoLiveForecast />}
    </>
  )
}
