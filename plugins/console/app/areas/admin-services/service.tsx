import { ScanSearch } from 'lucide-react'
import { useParams } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Tabs } from '../../ui/tabs.tsx'
import { HoldNotices } from '../admin-holds/notices.tsx'
import { ServiceAccounts } from './accounts.tsx'
import { HealthBadge, HealthFields, POLLING, ServiceNotices } from './health.tsx'
import { Renaming } from './renaming.tsx'
import { TaskDialog } from './task-dialog.tsx'
import { TemplateFields, Templates } from './templates.tsx'
import { texts } from './texts.ts'
import { texts as unlinkedTexts } from './unlinked-texts.ts'
import { UnlinkedAccounts } from './unlinked.tsx'

const OneService = graphql(
  `
    query AdminService($id: ID!) {
      service(id: $id) {
        ...ServiceHealth
        ...NameTemplates
        canListUnlinked
        isRenamingEnabled
      }
    }
  `,
  [HealthFields, TemplateFields],
)

export default function ServicePage() {
  const t = useTexts(texts)
  const unlinkedTitle = useTexts(unlinkedTexts).title
  const pluginText = usePluginText()
  const { id = '', tab } = useParams()
  const query = useQuery(OneService, { id }, POLLING)
  return (
    <Loaded query={query}>
      {({ service }) => {
        const isKnownTab = !tab || tab === 'names' || (tab === 'unlinked' && service?.canListUnlinked)
        if (!service || !isKnownTab) return <NotFound />
        const title = pluginText(service.title)
        return (
          <>
            <PageHeader
              title={title}
              back={{ href: '/admin/services', title: t.title }}
              description={
                <div className="row">
                  <HealthBadge service={service} />
                  {service.url}
                </div>
              }
              actions={
                service.isInstalled && (
                  <DialogButton
                    icon={ScanSearch}
                    dialog={(close) => <TaskDialog serviceId={id} task="drift" onClose={close} />}
                  >
                    {t.tasks.drift}
                  </DialogButton>
                )
              }
            />
            <ServiceNotices service={service} />
            <HoldNotices concerns={({ serviceId }) => serviceId === id} />
            <Tabs
              label={title}
              tabs={[
                { href: `/admin/services/${id}`, title: t.accounts },
                ...(service.canListUnlinked
                  ? [{ href: `/admin/services/${id}/unlinked`, title: unlinkedTitle }]
                  : []),
                { href: `/admin/services/${id}/names`, title: t.templates },
              ]}
            />
            {!tab && <ServiceAccounts serviceId={id} />}
            {tab === 'unlinked' && <UnlinkedAccounts serviceId={id} title={title} />}
            {tab === 'names' && <Templates service={service} />}
            {tab === 'names' && service.isInstalled && (
              <Renaming serviceId={id} isEnabled={service.isRenamingEnabled} />
            )}
          </>
        )
      }}
    </Loaded>
  )
}
