import { History } from 'lucide-react'
import { useState } from 'react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { formatDateTime, formatDuration, RelativeTime } from '../../ui/time.tsx'
import type { TabProps } from './access.ts'
import { texts } from './texts.ts'

const GroupRuns = graphql(`
  query SmartGroupRuns($id: ID!, $first: Int, $after: String, $seesFaults: Boolean!) {
    smartGroup(id: $id) {
      runs(first: $first, after: $after) {
        nodes {
          id
          isSweep
          actorName
          finishedAt
          milliseconds
          checked
          added
          removed
          held
          inGrace
          unknown
          filters {
            filterId
            filterName
            milliseconds
            fault @include(if: $seesFaults)
          }
        }
        totalCount
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`)

type Run = NonNullable<ResultOf<typeof GroupRuns>['smartGroup']>['runs']['nodes'][number]

const COUNTS = ['checked', 'added', 'removed', 'held', 'inGrace', 'unknown'] as const

export function Runs({ id, access }: TabProps) {
  const t = useTexts(texts)
  const language = useLanguage()
  const paging = usePaging()
  const query = useQuery(
    GroupRuns,
    { id, ...paging, seesFaults: access.canAuditEveryone },
    { keepPrevious: true },
  )
  const [shown, setShown] = useState<Run>()

  return (
    <Card flush title={t.runs} description={t.runsHint}>
      <Loaded query={query}>
        {({ smartGroup }) =>
          smartGroup && (
            <>
              <Table
                label={t.runs}
                rows={smartGroup.runs.nodes}
                rowKey={(run) => run.id}
                empty={<Empty icon={History} title={t.noRuns} />}
                columns={[
                  {
                    header: t.finished,
                    cell: (run) => (
                      <>
                        <RelativeTime at={run.finishedAt} />
                        <p className="muted small">{run.isSweep ? t.sweep : run.actorName}</p>
                      </>
                    ),
                  },
                  ...COUNTS.map((count) => ({
                    header: t.runCounts[count],
                    kind: 'number' as const,
                    cell: (run: Run) => (
                      <span className={run[count] ? undefined : 'muted'}>
                        {run[count].toLocaleString(language)}
                      </span>
                    ),
                  })),
                  {
                    header: t.took,
                    kind: 'number',
                    cell: (run) => formatDuration(run.milliseconds, language),
                  },
                  {
                    header: t.filters,
                    kind: 'actions',
                    cell: (run) => (
                      <Button size="small" onPress={() => setShown(run)}>
                        {run.filters.some(({ fault }) => fault) ? t.faults : t.filters}
                      </Button>
                    ),
                  },
                ]}
              />
              <Pagination paging={paging} connection={smartGroup.runs} />
            </>
          )
        }
      </Loaded>
      {shown && (
        <Dialog
          title={t.runOf(formatDateTime(shown.finishedAt, language))}
          size="wide"
          onClose={() => setShown(undefined)}
        >
          <div className="card">
            <Table
              label={t.filters}
              rows={shown.filters}
              rowKey={({ filterId }) => filterId}
              empty={<Empty title={t.noFilters} />}
              columns={[
                {
                  header: t.filter,
                  cell: ({ filterName, fault }) => (
                    <>
                      {filterName}
                      {fault && <p className="field-error small">{fault}</p>}
                    </>
                  ),
                },
                {
                  header: t.took,
                  kind: 'number',
                  cell: ({ milliseconds }) => formatDuration(milliseconds, language),
                },
              ]}
            />
          </div>
        </Dialog>
      )}
    </Card>
  )
}
