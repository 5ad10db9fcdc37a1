import { useTexts } from '../../i18n/texts.ts'
import { PageHeader } from '../../ui/page-header.tsx'
import { Tabs } from '../../ui/tabs.tsx'
import { texts } from './texts.ts'

const TABS = ['profile', 'login', 'emails', 'phones', 'sessions', 'tokens', 'history'] as const

export function AccountHeader({ tab }: { tab: (typeof TABS)[number] }) {
  const t = useTexts(texts)
  return (
    <>
      <PageHeader title={t.account} tab={t.tabs[tab]} />
      <Tabs
        label={t.account}
        tabs={TABS.map((each) => ({
          href: each === 'profile' ? '/account' : `/account/${each}`,
          title: t.tabs[each],
        }))}
      />
    </>
  )
}
