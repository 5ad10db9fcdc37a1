import { Link } from 'wouter'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Notice } from '../../ui/notice.tsx'
import { Pagination, type usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import type { Forecast } from './operations.ts'
import { texts } from './texts.ts'

export function ServiceCounts({ forecast: { services } }: { forecast: Forecast }) {
  const t = useTexts(texts)
  return (
    <>
      {services.map(
        ({ serviceId, problem }) =>
          problem && (
            <Notice key={serviceId} tone="warning">
              {problem}
            </Notice>
          ),
      )}
      <Card title={t.services} flush>
        <Table
          label={t.services}
          rows={services}
          rowKey={({ serviceId }) => serviceId}
          empty={<Empty title={t.noAccounts} />}
          columns={[
            { header: t.service, cell: ({ title }) => title },
            { header: t.accounts, kind: 'number', cell: ({ accountCount }) => accountCount },
            { header: t.kinds.CLOSE, kind: 'number', cell: ({ closeCount }) => closeCount },
            { header: t.kinds.FORGET, kind: 'number', cell: ({ forgetCount }) => forgetCount },
            { header: t.kinds.GROUPS, kind: 'number', cell: ({ groupsCount }) => groupsCount },
            { header: t.kinds.NICKNAME, kind: 'number', cell: ({ nicknameCount }) => nicknameCount },
            { header: t.passwordless, kind: 'number', cell: ({ passwordlessCount }) => passwordlessCount },
          ]}
        />
      </Card>
    </>
  )
}

interface Props {
  readonly forecast: Forecast
  readonly paging: ReturnType<typeof usePaging>
}

export function AccountChanges({ forecast: { services, changes }, paging }: Props) {
  const t = useTexts(texts)
  const titles = new Map(services.map(({ serviceId, title }) => [serviceId, title]))
  return (
    <Card title={t.changes} flush>
      <Table
        label={t.changes}
        rows={changes.nodes}
        rowKey={({ kind, serviceId, userId }) => `${kind} ${serviceId} ${userId}`}
        empty={<Empty title={t.noChanges} />}
        columns={[
          {
            header: t.user,
            cell: ({ userId, username }) => <Link href={`/admin/users/${userId}`}>{username}</Link>,
          },
          { header: t.service, cell: ({ serviceId }) => titles.get(serviceId) },
          {
            header: t.change,
            cell: ({ kind, isHeld }) => (
              <span className="row">
                <Badge tone={kind === 'CLOSE' ? 'danger' : 'neutral'}>{t.kinds[kind]}</Badge>
                {isHeld && <Badge tone="warning">{t.held}</Badge>}
              </span>
            ),
          },
          { header: t.details, cell: ({ message }) => message },
        ]}
      />
      <Pagination paging={paging} connection={changes} />
    </Card>
  )
}
