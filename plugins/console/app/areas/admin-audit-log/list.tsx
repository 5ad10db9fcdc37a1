import { ScrollText } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { DateTime } from '../../ui/time.tsx'
import { EntryDialog, EntryFields, FilterLink, EntryResult } from './entry.tsx'
import { Filters, useFilters } from './filters.tsx'
import { texts } from './texts.ts'

const Log = graphql(
  `
    query AuditLog(
      $actorName: String
      $actions: [String!]
      $address: String
      $outcomes: [AuditLogOutcome!]
      $targetType: AuditLogTargetType
      $targetId: ID
      $tokenId: ID
      $since: DateTime
      $until: DateTime
      $first: Int
      $after: String
    ) {
      auditLog(
        actorName: $actorName
        actions: $actions
        address: $address
        outcomes: $outcomes
        targetType: $targetType
        targetId: $targetId
        tokenId: $tokenId
        since: $since
        until: $until
        first: $first
        after: $after
      ) {
        nodes {
          ...AuditEntry
        }
        totalCount
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [EntryFields],
)

const MAX_TARGETS_SHOWN = 3

export default function AuditLog() {
  const t = useTexts(texts)
  const paging = usePaging()
  const filters = useFilters()
  const query = useQuery(Log, { ...filters.variables, ...paging }, { keepPrevious: true })
  return (
    <>
      <PageHeader title={t.title} description={t.about} />
      <Filters {...filters} />
      <Card flush>
        <Loaded query={query}>
          {({ auditLog }) => (
            <>
              <Table
                label={t.title}
                rows={auditLog.nodes}
                rowKey={({ id }) => id}
                empty={
                  <Empty icon={ScrollText} title={filters.isAnySet ? t.noMatch : t.empty}>
                    {filters.isAnySet && t.noMatchHint}
                  </Empty>
                }
                columns={[
                  {
                    header: t.action,
                    cell: ({ action, createdAt }) => (
                      <>
                        <FilterLink by={{ action }}>{action}</FilterLink>
                        <p className="note">
                          <DateTime at={createdAt} />
                        </p>
                      </>
                    ),
                  },
                  {
                    header: t.actor,
                    cell: ({ actorName, address }) => (
                      <>
                        <FilterLink by={{ actor: actorName }}>{actorName}</FilterLink>
                        <p className="note">{address}</p>
                      </>
                    ),
                  },
                  {
                    header: t.target,
                    cell: ({ targets }) =>
                      targets.length > 0 && (
                        <div className="row address">
                          {targets.slice(0, MAX_TARGETS_SHOWN).map(({ type, id, name }) => (
                            <FilterLink key={`${type} ${id}`} by={{ target: `${type}:${id}` }}>
                              {name || `#${id}`}
                            </FilterLink>
                          ))}
                          {targets.length > MAX_TARGETS_SHOWN && `+${targets.length - MAX_TARGETS_SHOWN}`}
                        </div>
                      ),
                  },
                  { header: t.outcome, cell: (entry) => <EntryResult entry={entry} /> },
                  {
                    header: t.details,
                    kind: 'actions',
                    cell: (entry) => (
                      <DialogButton
                        size="small"
                        aria-label={`${t.details}: ${entry.action}`}
                        dialog={(close) => <EntryDialog entry={entry} onClose={close} />}
                      >
                        {t.details}
                      </DialogButton>
                    ),
                  },
                ]}
              />
              <Pagination paging={paging} connection={auditLog} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  )
}
