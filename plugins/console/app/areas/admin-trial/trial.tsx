import { CircleCheck } from 'lucide-react'
import { useTexts } from '../../i18n/texts.ts'
import { useSession } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { DateTime } from '../../ui/time.tsx'
import { GoLiveForecast } from './forecast.tsx'
import { texts } from './texts.ts'

/** Each section loads its own data, so that a slow one delays no other. */
export default function TrialPage() {
  const t = useTexts(texts)
  const trial = useSession().data?.trial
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
        description={
          <>
            {t.started} <DateTime at={trial.startedAt} />
          </>
        }
      />
      <GoLiveForecast />
    </>
  )
}
