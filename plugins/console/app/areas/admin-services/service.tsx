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
import { TaskDialog } from './task-dialog.tsx'
import { TemplateFields, Templates } from './templates.tsx'
import { texts } from './texts.ts'

const OneService = graphql(
  `
    query AdminService($id: ID!) {
      service(id: $id) {
        ...ServiceHealth
        ...NameTemplates
      }
    }
  `,
  [HealthFields, TemplateFields],
)

export default function ServicePage() {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const { id = '', tab } = useParams()
  const query = useQuery(OneService, { id }, POLLING)
  return (
    <Loaded query={query}>
      {({ service }) => {
        if (!service || (tab && tab !== 'names')) return <NotFound />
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
                { href: `/admin/services/${id}/names`, title: t.templates },
              ]}
            />
            {tab ? <Templates service={service} /> : <ServiceAccounts serviceId={id} />}
          </>
        )
      }}
    </Loaded>
  )
}
