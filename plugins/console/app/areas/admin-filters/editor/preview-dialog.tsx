import { keepPreviousData, useQuery } from '@tanstack/react-query'
import { sumBy } from 'es-toolkit'
import { Hand } from 'lucide-react'
import { useState } from 'react'
import { common } from '../../../i18n/common.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { Badge } from '../../../ui/badge.tsx'
import { Button } from '../../../ui/button.tsx'
import { FormDialog } from '../../../ui/dialog.tsx'
import { Loaded } from '../../../ui/loaded.tsx'
import { Notice } from '../../../ui/notice.tsx'
import { Row, Rows } from '../../../ui/rows.tsx'
import { Table } from '../../../ui/table.tsx'
import { Segments } from '../../../ui/tabs.tsx'
import { texts as uiTexts } from '../../../ui/texts.ts'
import { DateTime } from '../../../ui/time.tsx'
import type { Forecast } from '../../forecast/load.ts'
import { ForecastSummary } from '../../forecast/summary.tsx'
import { loadPreview, type RuleEdit, type Effect, type Preview } from './operations.ts'
import { texts } from './texts.ts'

const EFFECTS = [
  { effect: 'JOIN', count: 'joining', tone: 'success' },
  { effect: 'LEAVE', count: 'leaving', tone: 'danger' },
  { effect: 'GRACE', count: 'enteringGrace', tone: 'warning' },
] as const

interface Props {
  readonly edit: RuleEdit
  /** The first page of the preview. */
  readonly preview: Preview
}

export function PreviewDialog({
  forecast,
  onSave,
  onClose,
  ...props
}: Props & { forecast: Forecast | undefined; onSave: () => unknown; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const groups = props.preview.groups ?? []
  // The table covers the smart groups, so the forecast adds only what follows from them.
  const otherCounts = (forecast?.counts ?? []).filter(
    ({ kind, name }) => kind !== 'GROUP' || !groups.some(({ groupName }) => groupName === name),
  )
  return (
    <FormDialog
      title={t.previewTitle}
      size="wide"
      submitLabel={t.save}
      successMessage={t.saved}
      isDestructive={groups.some(({ leaving }) => leaving > 0)}
      onSubmit={onSave}
      onClose={onClose}
    >
      {groups
        .filter(({ wouldBeHeld }) => wouldBeHeld)
        .map(({ groupId, groupName }) => (
          <Notice key={groupId} tone="warning" icon={Hand} title={t.brake(groupName)}>
            {t.brakeHint}
          </Notice>
        ))}
      {forecast && <ForecastSummary {...forecast} counts={otherCounts} />}
      {props.preview.changes?.totalCount ? (
        <>
          <div className="card">
            <Table
              label={t.previewTitle}
              rows={groups}
              rowKey={({ groupId }) => groupId ?? ''}
              empty={null}
              columns={[
                { header: t.group, cell: ({ groupName }) => groupName },
                ...EFFECTS.map(({ effect, count, tone }) => ({
                  header: t.counts[effect],
                  kind: 'number' as const,
                  cell: (group: (typeof groups)[number]) =>
                    group[count] > 0 ? (
                      <strong className="toned" data-tone={tone}>
                        {group[count]}
                      </strong>
                    ) : (
                      0
                    ),
                })),
              ]}
            />
          </div>
          <PreviewChanges {...props} />
        </>
      ) : (
        otherCounts.length === 0 && (
          <Notice tone="success" title={t.noEffect}>
            {groups.length > 0 ? t.noEffectHint : t.noGroups}
          </Notice>
        )
      )}
    </FormDialog>
  )
}

function PreviewChanges({ edit, preview }: Props) {
  const t = { ...useTexts(uiTexts), ...useTexts(texts) }
  const [{ effect, cursors }, setPage] = useState<{ effect: Effect | null; cursors: string[] }>({
    effect: null,
    cursors: [],
  })
  const after = cursors.at(-1) ?? null
  // The server evaluates every user for each page, so pages are never reloaded while they are shown.
  const query = useQuery({
    queryKey: ['preview', edit, effect, after],
    queryFn: () => (effect || after ? loadPreview(edit, { effect, after }) : preview),
    placeholderData: keepPreviousData,
    staleTime: 'static',
    gcTime: 0,
  })
  const groups = preview.groups ?? []
  const occurring = EFFECTS.filter(({ count }) => sumBy(groups, (group) => group[count]) > 0)

  return (
    <>
      {occurring.length > 1 && (
        <div>
          <Segments
            label={t.whom}
            value={effect ?? ''}
            onChange={(next) => setPage({ effect: next || null, cursors: [] })}
            options={[
              { value: '' as const, label: t.everyone },
              ...occurring.map((each) => ({ value: each.effect, label: t.counts[each.effect] })),
            ]}
          />
        </div>
      )}
      <Loaded query={query}>
        {({ changes }) =>
          changes && (
            <>
              <section
                key={`${effect} ${after}`}
                className="card preview-changes"
                aria-label={t.whom}
                aria-busy={query.isFetching}
                // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- it scrolls, also by keyboard
                tabIndex={0}
              >
                <Rows>
                  {changes.nodes.map((change) => (
                    <Row
                      key={`${change.user.id} ${change.groupId}`}
                      title={
                        <>
                          {change.user.username}
                          <Badge tone={EFFECTS.find((each) => each.effect === change.effect)?.tone}>
                            {t.effects[change.effect]}
                          </Badge>
                          {groups.length > 1 && <span className="muted small">{change.groupName}</span>}
                        </>
                      }
                    >
                      {change.reason.text}
                      {change.graceEndsAt && (
                        <p>
                          {t.until} <DateTime at={change.graceEndsAt} />
                        </p>
                      )}
                    </Row>
                  ))}
                </Rows>
              </section>
              {(after || changes.pageInfo.hasNextPage) && (
                <div className="pagination">
                  <span className="muted small">{t.total(String(changes.totalCount))}</span>
                  <Button
                    size="small"
                    isDisabled={!after}
                    onPress={() => setPage({ effect, cursors: cursors.slice(0, -1) })}
                  >
                    {t.previous}
                  </Button>
                  <Button
                    size="small"
                    isDisabled={!changes.pageInfo.hasNextPage}
                    isPending={query.isPlaceholderData}
                    onPress={() =>
                      setPage({ effect, cursors: [...cursors, changes.pageInfo.endCursor ?? ''] })
                    }
                  >
                    {t.next}
                  </Button>
                </div>
              )}
            </>
          )
        }
      </Loaded>
    </>
  )
}
