import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Tabs } from '../../ui/tabs.tsx'
import { canDecideGroupRequests } from './access.ts'
import { useWaitingCounts } from './count.tsx'
import { texts } from './texts.ts'

const withCount = (title: string, count: number) => (count > 0 ? `${title} (${count})` : title)

/** Switches between the two kinds of request, for a viewer who has both to decide. */
export function RequestTabs() {
  const t = useTexts(texts)
  const viewer = useViewer()
  const { groups, alts, hasAlts } = useWaitingCounts()
  if (!hasAlts || !canDecideGroupRequests(viewer)) return null
  return (
    <Tabs
      label={t.title}
      tabs={[
        { href: '/admin/requests', title: withCount(t.groups, groups) },
        { href: '/admin/requests/alts', title: withCount(t.altRemovals, alts) },
      ]}
    />
  )
}
