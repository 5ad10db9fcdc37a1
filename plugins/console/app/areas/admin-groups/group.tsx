import { Pencil, Sparkles } from 'lucide-react'
import { useParams } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { hasCode } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Forbidden, NotFound } from '../../shell/error-pages.tsx'
import { useViewer } from '../../shell/session.ts'
import { LinkButton } from '../../ui/button.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Tabs } from '../../ui/tabs.tsx'
import { HoldNotices } from '../admin-holds/notices.tsx'
import { canAuditGroup } from '../people/access.ts'
import { HistoryChanges } from '../people/history-page.ts'
import { History } from '../people/history.tsx'
import { useMembershipRefresh } from '../people/membership-refresh.ts'
import { Decisions, DecisionsTab } from './decisions.tsx'
import { GroupDialog } from './form.tsx'
import { Members, MembersTab } from './members.tsx'
import { SettingsTab } from './settings.tsx'
import { GroupBadges, GroupFields, type Group } from './summary.tsx'
import { texts } from './texts.ts'

const OneGroup = graphql(
  `
    query AdminGroupPage($id: ID) {
      group(id: $id) {
        ...AdminGroup
      }
    }
  `,
  [GroupFields],
)

const HistoryTab = ({ group }: { group: Group }) => (
  <History title={useTexts(texts).history} groupId={group.id} />
)

const TABS = [
  { path: '', title: 'members', Content: MembersTab },
  { path: 'settings', title: 'settings', Content: SettingsTab },
  { path: 'history', title: 'history', Content: HistoryTab },
  { path: 'decisions', title: 'decisions', Content: DecisionsTab },
] as const

export default function GroupPage() {
  const t = useTexts(texts)
  const viewer = useViewer()
  const { can } = viewer
  const { id = '', tab = '' } = useParams()
  const query = useQuery(OneGroup, { id })
  useMembershipRefresh([OneGroup, Members, HistoryChanges, Decisions])
  const Content = TABS.find(({ path }) => path === tab)?.Content

  if (query.error && hasCode(query.error, 'forbidden')) return <Forbidden />
  return (
    <Loaded query={query}>
      {({ group }) => {
        if (!group || !Content) return <NotFound />
        return (
          <>
            <PageHeader
              title={group.name}
              back={{ href: '/admin/groups', title: t.title }}
              description={
                <div className="stack tight">
                  {group.description && <p className="lines">{group.description}</p>}
                  <GroupBadges group={group} />
                </div>
              }
              actions={
                <>
                  {group.smartGroup && canAuditGroup(viewer, group) && (
                    <LinkButton icon={Sparkles} href={`/admin/smart-groups/${id}`}>
                      {t.rules}
                    </LinkButton>
                  )}
                  {can('groups.manage') && (viewer.isSuperuser || !group.isRestricted) && (
                    <DialogButton
                      icon={Pencil}
                      dialog={(close) => <GroupDialog group={group} onClose={close} />}
                    >
                      {t.editGroup}
                    </DialogButton>
                  )}
                </>
              }
            />
            <HoldNotices concerns={(hold) => hold.group?.id === id} />
            <Tabs
              label={group.name}
              tabs={TABS.map(({ path, title }) => ({
                href: `/admin/groups/${id}${path && `/${path}`}`,
                title: t[title],
              }))}
            />
            <Content group={group} />
          </>
        )
      }}
    </Loaded>
  )
}
