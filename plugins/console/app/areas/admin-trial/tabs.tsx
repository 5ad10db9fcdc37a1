import { useTexts } from '../../i18n/texts.ts'
import { Tabs } from '../../ui/tabs.tsx'
import { texts } from './texts.ts'

export const COMPARISON_PATH = '/admin/trial/comparison'

export function TrialTabs() {
  const t = useTexts(texts)
  return (
    <Tabs
      label={t.title}
      tabs={[
        { href: '/admin/trial', title: t.goingLive },
        { href: COMPARISON_PATH, title: t.comparison.title },
        { href: '/admin/import', title: t.report.title },
      ]}
    />
  )
}
