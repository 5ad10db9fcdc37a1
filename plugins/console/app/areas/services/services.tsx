import { Plug } from 'lucide-react'
import { useEffect, useState } from 'react'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge, type Tone } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Table } from '../../ui/table.tsx'
import { ServiceActions } from './actions.tsx'
import { PendingClosing } from './closing.tsx'
import { CredentialsDialog, type Credentials } from './credentials.tsx'
import { Services, type Service } from './operations.ts'
import { texts } from './texts.ts'

const POLL_MS = 2000

const TONES = {
  SYNCED: 'success',
  IMPORTED: 'success',
  ACTIVATING: 'info',
  PENDING: 'info',
  REMOVING: 'info',
  RETRYING: 'warning',
  NEEDS_PASSWORD: 'warning',
  FAILED: 'danger',
} satisfies Record<string, Tone>

/**
 * Accepts URLs such as `https:` or `mumble:`, which opens an app. It rejects schemes that would run code in this
 * page.
 */
const isLink = (url: string) => /^(?!javascript:|data:|blob:)[a-z][\w+.-]*:\/\//i.test(url)

export default function ServicesPage() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const pluginText = usePluginText()
  const [credentials, setCredentials] = useState<Credentials>()
  const query = useQuery(Services, {})
  const { refetch } = query
  const isUnderWay = query.data?.services.some(
    ({ account }) => account && !account.closing?.isHeld && TONES[account.status] === 'info',
  )
  useEffect(() => {
    if (!isUnderWay) return undefined
    const timer = setInterval(() => void (document.hidden || refetch()), POLL_MS)
    return () => clearInterval(timer)
  }, [isUnderWay, refetch])

  const status = ({ account, hasAccess }: Service) =>
    account?.closing ? (
      <PendingClosing {...account.closing} />
    ) : account ? (
      <Badge tone={TONES[account.status]}>{t.statuses[account.status]}</Badge>
    ) : (
      <Badge>{hasAccess ? t.inactive : t.noAccess}</Badge>
    )
  return (
    <>
      <PageHeader title={t.title} description={t.description} />
      <Card flush>
        <Loaded query={query}>
          {({ services }) => (
            <Table
              label={t.title}
              rows={services}
              rowKey={({ id }) => id}
              empty={
                <Empty icon={Plug} title={t.none}>
                  {t.noneHint}
                </Empty>
              }
              columns={[
                { header: t.service, cell: ({ title }) => pluginText(title) },
                { header: t.username, cell: ({ account }) => account?.username },
                {
                  header: t.address,
                  cell: ({ url }) => (url && isLink(url) ? <a href={url}>{url}</a> : url),
                },
                { header: t.status, cell: status },
                {
                  header: t.actions,
                  kind: 'actions',
                  cell: (service) => <ServiceActions service={service} onCredentials={setCredentials} />,
                },
              ]}
            />
          )}
        </Loaded>
      </Card>
      {credentials && <CredentialsDialog {...credentials} onClose={() => setCredentials(undefined)} />}
    </>
  )
}
