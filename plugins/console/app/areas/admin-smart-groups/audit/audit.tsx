import { Download, RefreshCw } from 'lucide-react'
import { useState } from 'react'
import { common } from '../../../i18n/common.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { Button } from '../../../ui/button.tsx'
import { Card } from '../../../ui/card.tsx'
import { Empty } from '../../../ui/empty.tsx'
import { Loaded } from '../../../ui/loaded.tsx'
import { SearchField } from '../../../ui/search-field.tsx'
import { Segments } from '../../../ui/tabs.tsx'
import { useUrlState } from '../../../ui/url-state.ts'
import type { TabProps } from '../access.ts'
import { downloadCsv } from './csv.ts'
import { AuditDetailsDialog } from './details.tsx'
import { AuditGrid } from './grid.tsx'
import { useAuditRows, type AuditRow } from './rows.ts'
import { texts } from './texts.ts'

const AUDIENCES = [
  { value: '', of: 'MEMBERS' },
  { value: 'applicants', of: 'APPLICANTS' },
  { value: 'everyone', of: 'EVERYONE' },
] as const

const VIEWS = [
  { value: '', outcome: undefined },
  { value: 'failures', outcome: 'FAIL' },
  { value: 'unknown', outcome: 'UNKNOWN' },
] as const

export function Audit({ id, name, access }: TabProps) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const [audienceParam, setAudienceParam] = useUrlState('of')
  const [viewParam, setViewParam] = useUrlState('only')
  const [search, setSearch] = useUrlState('search')
  const [opened, setOpened] = useState<AuditRow>()
  const audiences = AUDIENCES.filter(({ of }) => of !== 'EVERYONE' || access.canAuditEveryone)
  const audience = audiences.find(({ value }) => value === audienceParam) ?? AUDIENCES[0]
  const { value: view, outcome } = VIEWS.find(({ value }) => value === viewParam) ?? VIEWS[0]
  const { query, rows, columns, total, isComplete } = useAuditRows({
    id,
    of: audience.of,
    search,
    outcomes: outcome && [outcome],
  })

  return (
    <>
      <div className="row">
        <Segments
          label={t.whom}
          value={audience.value}
          onChange={setAudienceParam}
          options={audiences.map(({ value, of }) => ({ value, label: t.audiences[of] }))}
        />
        <Segments
          label={t.show}
          value={view}
          onChange={setViewParam}
          options={VIEWS.map(({ value }) => ({ value, label: t.views[value || 'all'] }))}
        />
        <SearchField label={t.search} value={search} onChange={setSearch} />
      </div>
      <Card
        flush
        title={
          query.data ? (
            <span aria-live="polite">{isComplete ? t.users(total) : t.loadingUsers(total)}</span>
          ) : (
            t.grid
          )
        }
        description={<span id="audit-keys">{t.keys}</span>}
        actions={
          <>
            <Button
              size="small"
              icon={RefreshCw}
              isPending={query.isFetching}
              onPress={() => void query.refetch()}
            >
              {t.refresh}
            </Button>
            <Button
              size="small"
              icon={Download}
              isDisabled={!isComplete}
              onPress={() => downloadCsv(name, columns, rows)}
            >
              {t.exportCsv}
            </Button>
          </>
        }
      >
        <Loaded query={query}>
          {() =>
            rows.length > 0 ? (
              <AuditGrid columns={columns} rows={rows} total={total} onOpen={setOpened} />
            ) : (
              <Empty title={search ? t.nothingFound : t.nobody[view || 'all']} />
            )
          }
        </Loaded>
      </Card>
      {opened && <AuditDetailsDialog row={opened} onClose={() => setOpened(undefined)} />}
    </>
  )
}
