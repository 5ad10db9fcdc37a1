import { CircleCheck, Hand, HeartPulse, Inbox, ListFilter, Plug, type LucideIcon } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { AUDIT_EVERYONE, useViewer } from '../../shell/session.ts'
import type { Tone } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { HoldFields, useHoldTexts } from '../admin-holds/summary.tsx'
import { texts } from './texts.ts'

const REFRESH_MS = 60_000

const AttentionData = graphql(
  `
    query Concerns($audits: Boolean!, $decides: Boolean!, $runsServices: Boolean!) {
      holds(status: OPEN) {
        nodes {
          ...HoldSummary
        }
      }
      filterFaults @include(if: $audits) {
        message
        filter {
          id
          name
        }
      }
      groupRequests(first: 0) @include(if: $decides) {
        totalCount
      }
      services @include(if: $runsServices) {
        id
        title
        accounts(first: 0, status: [FAILED, RETRYING]) {
          totalCount
        }
      }
    }
  `,
  [HoldFields],
)

// This is a separate query, so that a health check that hangs does not delay the other items.
const HealthChecks = graphql(`
  query ConnectionHealth {
    health {
      pluginId
      name
      isHealthy
      message
    }
  }
`)

interface AttentionItem {
  readonly icon: LucideIcon
  readonly tone: Tone
  readonly title: string
  readonly href?: string | undefined
  readonly detail?: string
}

export function AttentionCard() {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const getHoldTexts = useHoldTexts()
  const { can, isLeader } = useViewer()
  const canManageServices = can('services.manage')
  const query = useQuery(
    AttentionData,
    {
      audits: can(...AUDIT_EVERYONE),
      decides: isLeader || can('groups.manage', 'groups.manage_members'),
      runsServices: canManageServices,
    },
    { refetchInterval: REFRESH_MS },
  )
  const healthChecks = useQuery(HealthChecks, {})

  return (
    <Card flush title={t.attention}>
      <Loaded query={query}>
        {({ holds, filterFaults = [], groupRequests, services = [] }) => {
          const items = [
            ...holds.nodes.map((hold): AttentionItem => ({
              icon: Hand,
              tone: 'warning',
              href: `/admin/holds/${hold.id}`,
              title: getHoldTexts(hold).headline,
            })),
            ...filterFaults.map(({ filter, message }): AttentionItem => ({
              icon: ListFilter,
              tone: 'danger',
              href: `/admin/filters/${filter.id}`,
              title: t.faulty(filter.name),
              detail: message,
            })),
            ...(healthChecks.data?.health ?? [])
              .filter(({ isHealthy }) => !isHealthy)
              .map(({ pluginId, name, message }): AttentionItem => ({
                icon: Plug,
                tone: 'danger',
                href: '/admin/plugins',
                title: t.unhealthy(`${pluginId} · ${pluginText(name)}`),
                detail: message,
              })),
            ...services
              .filter(({ accounts }) => accounts.totalCount > 0)
              .map(({ title, accounts }): AttentionItem => ({
                icon: HeartPulse,
                tone: 'danger',
                href: '/admin/services',
                title: t.outOfStep(accounts.totalCount, pluginText(title)),
              })),
            ...[groupRequests?.totalCount ?? 0]
              .filter((count) => count > 0)
              .map((count): AttentionItem => ({
                icon: Inbox,
                tone: 'info',
                href: '/admin/requests',
                title: t.requests(count),
              })),
          ]
          // We say that all is well only after the health checks have loaded too.
          if (items.length === 0) {
            return (
              <Loaded query={healthChecks}>{() => <Empty icon={CircleCheck} title={t.allWell} />}</Loaded>
            )
          }
          return (
            <Rows>
              {items.map(({ icon: Icon, tone, title, href, detail }) => (
                <Row
                  key={`${href} ${title}`}
                  leading={
                    <span className="icon-tile" data-tone={tone}>
                      <Icon />
                    </span>
                  }
                  title={
                    href ? (
                      <Link href={href} className="concern">
                        {title}
                      </Link>
                    ) : (
                      title
                    )
                  }
                >
                  {detail}
                </Row>
              ))}
            </Rows>
          )
        }}
      </Loaded>
    </Card>
  )
}
