import { Plus, Workflow } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { useTexts } from '../../i18n/texts.ts'
import { AUDIT_EVERYONE, useViewer } from '../../shell/session.ts'
import { Badge } from '../../ui/badge.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Table } from '../../ui/table.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { getSmartGroupAccess } from './access.ts'
import { ModeBadge } from './switches.tsx'
import { texts } from './texts.ts'

const SmartGroups = graphql(`
  query SmartGroupList($search: String, $auditsAll: Boolean!) {
    smartGroups(search: $search) {
      id
      name
      isAuto
      isEnabled
      group {
        id
        isInternal
      }
      filters @include(if: $auditsAll) {
        name
        isAvailable
      }
      members(first: 0) @include(if: $auditsAll) {
        totalCount
      }
      runs(first: 1) @include(if: $auditsAll) {
        nodes {
          finishedAt
        }
      }
    }
    holds(status: OPEN) {
      nodes {
        smartGroup {
          id
        }
      }
    }
  }
`)

export default function SmartGroupList() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const language = useLanguage()
  const viewer = useViewer()
  const [search, setSearch] = useUrlState('search')
  // A leader's list also contains groups that they may only join, and the API would refuse the details of those
  // groups.
  const canAuditAll = viewer.can(...AUDIT_EVERYONE)
  const query = useQuery(SmartGroups, { search, auditsAll: canAuditAll }, { keepPrevious: true })

  return (
    <>
      <PageHeader
        title={t.title}
        description={t.intro}
        actions={
          viewer.can('smart_groups.manage') && (
            <LinkButton href="/admin/smart-groups/new" variant="primary" icon={Plus}>
              {t.newGroup}
            </LinkButton>
          )
        }
      />
      <SearchField label={t.search} value={search} onChange={setSearch} />
      <Card flush>
        <Loaded query={query}>
          {({ smartGroups, holds }) => {
            type Group = (typeof smartGroups)[number]
            const detailColumns = [
              {
                header: t.filters,
                cell: ({ filters }: Group) => (
                  <span className="muted">{filters?.map(({ name }) => name).join(', ') || t.none}</span>
                ),
              },
              {
                header: t.members,
                kind: 'number' as const,
                cell: ({ members }: Group) => members?.totalCount.toLocaleString(language),
              },
              {
                header: t.lastRun,
                cell: ({ runs }: Group) =>
                  runs?.nodes[0] ? <RelativeTime at={runs.nodes[0].finishedAt} /> : t.never,
              },
            ]
            return (
              <Table
                label={t.title}
                rows={smartGroups.filter(({ group }) => getSmartGroupAccess(group, viewer).canAudit)}
                rowKey={({ id }) => id}
                empty={
                  search ? (
                    <Empty title={t.nothingFound} />
                  ) : (
                    <Empty icon={Workflow} title={t.noGroups}>
                      {canAuditAll ? t.noGroupsHint : t.noneLed}
                    </Empty>
                  )
                }
                columns={[
                  {
                    header: t.name,
                    cell: ({ id, name }) => <Link href={`/admin/smart-groups/${id}`}>{name}</Link>,
                  },
                  {
                    header: t.status,
                    cell: (group) => (
                      <span className="row">
                        <ModeBadge {...group} />
                        {holds.nodes.some(({ smartGroup }) => smartGroup?.id === group.id) && (
                          <Badge tone="warning">{t.isHeld}</Badge>
                        )}
                        {group.filters?.some(({ isAvailable }) => !isAvailable) && (
                          <Badge tone="danger">{t.hasUnavailable}</Badge>
                        )}
                      </span>
                    ),
                  },
                  ...(canAuditAll ? detailColumns : []),
                ]}
              />
            )
          }}
        </Loaded>
      </Card>
    </>
  )
}
