import { Plug } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { HealthBadge, HealthFields, POLLING, ServiceNotices } from './health.tsx'
import { texts } from './texts.ts'

const Services = graphql(
  `
    query ServicesHealth {
      services {
        ...ServiceHealth
      }
    }
  `,
  [HealthFields],
)

const COUNTERS = [
  ['all', 'neutral'],
  ['pending', 'info'],
  ['failing', 'danger'],
] as const

export default function ServiceList() {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const query = useQuery(Services, {}, POLLING)
  return (
    <>
      <PageHeader title={t.title} description={t.about} />
      <Loaded query={query}>
        {({ services }) => (
          <div className="columns">
            {services.length === 0 && (
              <Card>
                <Empty icon={Plug} title={t.none}>
                  {t.noneHint}
                </Empty>
              </Card>
            )}
            {services.map((service) => (
              <Card
                key={service.id}
                title={<Link href={`/admin/services/${service.id}`}>{pluginText(service.title)}</Link>}
                description={service.url}
                actions={<HealthBadge service={service} />}
              >
                <ul className="tallies">
                  {COUNTERS.map(([view, tone]) => (
                    <li key={view} data-tone={service[view].totalCount > 0 ? tone : 'neutral'}>
                      <Link href={`/admin/services/${service.id}${view === 'all' ? '' : `?show=${view}`}`}>
                        <strong>{service[view].totalCount}</strong> {t.views[view]}
                      </Link>
                    </li>
                  ))}
                </ul>
                <ServiceNotices service={service} />
              </Card>
            ))}
          </div>
        )}
      </Loaded>
    </>
  )
}
