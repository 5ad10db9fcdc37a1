import { Plus } from 'lucide-react'
import { Link } from 'wouter'
import { useQuery } from '../../../api/query.ts'
import { common } from '../../../i18n/common.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { useViewer } from '../../../shell/session.ts'
import { ActionButton } from '../../../ui/action-button.tsx'
import { Badge } from '../../../ui/badge.tsx'
import { Card } from '../../../ui/card.tsx'
import { DialogButton } from '../../../ui/dialog-button.tsx'
import { Empty } from '../../../ui/empty.tsx'
import { Loaded } from '../../../ui/loaded.tsx'
import { PageHeader } from '../../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../../ui/pagination.tsx'
import { SearchField } from '../../../ui/search-field.tsx'
import { Table } from '../../../ui/table.tsx'
import { useUrlState } from '../../../ui/url-state.ts'
import { HoldNotices } from '../../admin-holds/notices.tsx'
import { useSave } from '../../forecast/save.tsx'
import { useMembershipRefresh } from '../../people/membership-refresh.ts'
import { BindDialog } from './binding.tsx'
import { DeleteRule, Groups, Rules, type Rule } from './operations.ts'
import { formatExample, RuleDialog } from './rule-dialog.tsx'
import { texts } from './texts.ts'

function RuleActions({ rule }: { rule: Rule }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const confirmation = { title: t.deleteTitle, message: t.deleteMessage, label: t.delete }
  return (
    <>
      <DialogButton size="small" dialog={(close) => <RuleDialog rule={rule} onClose={close} />}>
        {t.edit}
      </DialogButton>
      <DialogButton size="small" dialog={(close) => <BindDialog rule={rule} onClose={close} />}>
        {t.bind}
      </DialogButton>
      <ActionButton size="small" action={() => save(DeleteRule, { input: { id: rule.id } }, confirmation)}>
        {t.delete}
      </ActionButton>
    </>
  )
}

function RuleList({ canManage }: { canManage: boolean }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  return (
    <Card title={t.rules} flush>
      <Loaded query={useQuery(Rules, {})}>
        {({ organizationGroupRules }) => (
          <Table
            label={t.rules}
            rows={organizationGroupRules}
            rowKey={({ id }) => id}
            empty={<Empty title={t.noRules} />}
            columns={[
              { header: t.kind, cell: ({ kind }) => t.kinds[kind] },
              { header: t.states, cell: ({ states }) => states.map(({ name }) => name).join(', ') || t.none },
              { header: t.example, cell: formatExample },
              { header: t.groups, kind: 'number', cell: ({ groupCount }) => groupCount },
              {
                header: t.actions,
                kind: 'actions',
                cell: (rule) => canManage && <RuleActions rule={rule} />,
              },
            ]}
          />
        )}
      </Loaded>
    </Card>
  )
}

function GroupList() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const paging = usePaging()
  const [search, setSearch] = useUrlState('search')
  const query = useQuery(Groups, { ...paging, search }, { keepPrevious: true })
  return (
    <Card
      title={t.groups}
      actions={<SearchField label={t.search} value={search} onChange={setSearch} />}
      flush
    >
      <Loaded query={query}>
        {({ organizationGroups }) => (
          <>
            <Table
              label={t.groups}
              rows={organizationGroups.nodes}
              rowKey={({ id }) => id}
              empty={<Empty title={search ? t.nothingFound : t.noGroups} />}
              columns={[
                {
                  header: t.name,
                  cell: ({ id, name, organizationRules }) => (
                    <div className="row">
                      <Link href={`/admin/groups/${id}`}>{name}</Link>
                      {organizationRules.length === 0 && <Badge>{t.noRule}</Badge>}
                    </div>
                  ),
                },
                { header: t.organization, cell: ({ organization }) => organization?.name },
                { header: t.members, kind: 'number', cell: ({ members }) => members.totalCount },
              ]}
            />
            <Pagination paging={paging} connection={organizationGroups} />
          </>
        )}
      </Loaded>
    </Card>
  )
}

export default function OrganizationGroups() {
  const t = useTexts(texts)
  const canManage = useViewer().can('groups.manage')
  useMembershipRefresh([Rules, Groups])
  return (
    <>
      <PageHeader
        title={t.title}
        description={t.about}
        back={{ href: '/admin/groups', title: t.groups }}
        actions={
          canManage && (
            <DialogButton variant="primary" icon={Plus} dialog={(close) => <RuleDialog onClose={close} />}>
              {t.newRule}
            </DialogButton>
          )
        }
      />
      <HoldNotices concerns={(hold) => hold.isAboutOrganizationGroups} />
      <RuleList canManage={canManage} />
      <GroupList />
    </>
  )
}
