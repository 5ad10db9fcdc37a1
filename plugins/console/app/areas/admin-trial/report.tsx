import { Import } from 'lucide-react'
import { useState } from 'react'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useSession } from '../../shell/session.ts'
import { Button } from '../../ui/button.tsx'
import { Card, Facts } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { Table } from '../../ui/table.tsx'
import { Segments } from '../../ui/tabs.tsx'
import { DateTime } from '../../ui/time.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { ImportReports, type Report } from './operations.ts'
import { TrialTabs } from './tabs.tsx'
import { texts } from './texts.ts'

const LOADED_ITEMS = 1000
const SHOWN_ITEMS = 5

function ShortList({ list, separator }: { list: Report['notes'][number]['affected']; separator: string }) {
  const t = useTexts(texts).report
  const [isOpen, setOpen] = useState(false)
  const items = isOpen ? list.items : list.items.slice(0, SHOWN_ITEMS)
  const rest = list.totalCount - items.length
  return (
    <>
      <div className="lines">{items.join(separator)}</div>
      {rest > 0 &&
        (isOpen ? (
          t.notShown(rest)
        ) : (
          <Button size="small" onPress={() => setOpen(true)}>
            {t.showMore(rest)}
          </Button>
        ))}
    </>
  )
}

function Notes({ report, severity }: { report: Report; severity: Report['notes'][number]['severity'] }) {
  const t = useTexts(texts).report
  const notes = report.notes.filter((note) => note.severity === severity)
  if (notes.length === 0) return null
  return (
    <Card title={t.severities[severity]} flush>
      <Rows>
        {notes.map(({ summary, affected }, index) => (
          <Row key={index} title={summary}>
            <ShortList list={affected} separator={'\n'} />
          </Row>
        ))}
      </Rows>
    </Card>
  )
}

function FirstRuns({ report: { firstRuns, marksBlockedGroups } }: { report: Report }) {
  const t = useTexts(texts).report
  if (firstRuns.length === 0) return null
  return (
    <Card title={t.forecast} description={marksBlockedGroups ? t.forecastHint : t.oldForecastHint} flush>
      <Table
        label={t.forecast}
        rows={firstRuns}
        rowKey={({ groupName }) => groupName}
        empty={null}
        columns={[
          {
            header: t.group,
            cell: ({ groupName, unavailableFilters, hasUnknowns }) => (
              <>
                {groupName}
                <div className="muted small">
                  {unavailableFilters.length > 0
                    ? t.blocked(unavailableFilters.join(', '))
                    : hasUnknowns && t.unknowns}
                </div>
              </>
            ),
          },
          ...(['add', 'remove', 'grace'] as const).map((action) => ({
            header: t.actions[action],
            cell: (run: Report['firstRuns'][number]) =>
              run[action].totalCount > 0 ? <ShortList list={run[action]} separator=", " /> : '—',
          })),
        ]}
      />
    </Card>
  )
}

function Reports({ reports }: { reports: readonly Report[] }) {
  const t = useTexts(texts).report
  const [shown, setShown] = useUrlState('report')
  const report = shown ? reports.at(-1) : reports[0]
  if (!report) {
    return (
      <Card>
        <Empty icon={Import} title={t.none}>
          {t.noneHint}
        </Empty>
      </Card>
    )
  }
  return (
    <div key={shown} className="stack">
      {reports.length > 1 && (
        <div>
          <Segments
            label={t.title}
            value={shown}
            onChange={setShown}
            options={[
              { value: '', label: t.completion },
              { value: 'import', label: t.firstImport },
            ]}
          />
        </div>
      )}
      {!report.notes.some(({ severity }) => severity === 'BROKEN') && (
        <Notice tone="success">{t.nothingBroken}</Notice>
      )}
      <Notes report={report} severity="BROKEN" />
      <Card title={t.counts}>
        <Facts
          facts={[
            [t.importedAt, <DateTime key="at" at={report.importedAt} />],
            ...(report.exportedAt
              ? [[t.exportedAt, <DateTime key="at" at={report.exportedAt} />] as const]
              : []),
            ...report.counts.map(({ label, count }) => [label, count] as const),
          ]}
        />
      </Card>
      <Notes report={report} severity="CHANGED" />
      <FirstRuns report={report} />
      <Notes report={report} severity="INFO" />
    </div>
  )
}

export default function ImportReportPage() {
  const t = useTexts(texts).report
  const query = useQuery(ImportReports, { limit: LOADED_ITEMS })
  const isTrial = Boolean(useSession().data?.trial)
  return (
    <>
      <PageHeader title={t.title} description={t.intro} />
      {isTrial && <TrialTabs />}
      <Loaded query={query}>{({ importReports }) => <Reports reports={importReports} />}</Loaded>
    </>
  )
}
