import { useParams } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { hasCode } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Forbidden, NotFound } from '../../shell/error-pages.tsx'
import { SEE_COMMUNITY, SEE_USERS, useViewer } from '../../shell/session.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { Badge } from '../../ui/badge.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Tabs } from '../../ui/tabs.tsx'
import { HistoryChanges } from '../people/history-page.ts'
import { useMembershipRefresh } from '../people/membership-refresh.ts'
import { formatAffiliation, PersonFields } from '../people/person.tsx'
import { AccountTab } from './account.tsx'
import { CharactersTab } from './characters.tsx'
import { GroupsTab, UserGroups } from './groups.tsx'
import { UserStanding } from './membership-explanation.tsx'
import { UserPermissions, PermissionsTab } from './permissions.tsx'
import { UserServiceAccounts, ServicesTab } from './services.tsx'
import { texts } from './texts.ts'

const User = graphql(
  `
    query AdminUser($id: ID) {
      user(id: $id) {
        ...Person
      }
    }
  `,
  [PersonFields],
)

const TABS = [
  { path: '', title: 'groups', Content: GroupsTab },
  { path: 'account', title: 'account', Content: AccountTab, needs: SEE_USERS },
  {
    path: 'characters',
    title: 'characters',
    Content: CharactersTab,
    needs: [...SEE_USERS, 'characters.manage'],
  },
  { path: 'services', title: 'services', Content: ServicesTab, needs: SEE_USERS },
  {
    path: 'permissions',
    title: 'permissions',
    Content: PermissionsTab,
    needs: [...SEE_USERS, 'permissions.grant'],
  },
] as const

export default function UserPage() {
  const t = useTexts(texts)
  const { can } = useViewer()
  const { id = '', tab = '' } = useParams()
  const query = useQuery(User, { id })
  useMembershipRefresh([User, UserGroups, UserStanding, HistoryChanges, UserPermissions, UserServiceAccounts])
  const tabs = TABS.filter((each) => !('needs' in each) || can(...each.needs))
  const Content = tabs.find(({ path }) => path === tab)?.Content

  if (query.data?.user === null || !TABS.some(({ path }) => path === tab)) return <NotFound />
  if (!Content || (query.error && hasCode(query.error, 'forbidden'))) return <Forbidden />
  return (
    <Loaded query={query}>
      {({ user }) =>
        user && (
          <>
            <PageHeader
              title={user.username}
              back={
                can(...SEE_COMMUNITY)
                  ? { href: '/admin/users', title: t.title }
                  : { href: '/admin/groups', title: t.groups }
              }
              leading={
                <Avatar
                  size="large"
                  name={user.mainCharacter?.name ?? user.username}
                  characterId={user.mainCharacter?.id}
                />
              }
              description={
                <div className="row">
                  <Badge tone="accent">{user.state.name}</Badge>
                  {!user.isActive && <Badge tone="danger">{t.deactivated}</Badge>}
                  {user.mainCharacter &&
                    `${user.mainCharacter.name} · ${formatAffiliation(user.mainCharacter)}`}
                </div>
              }
              actions={
                can('audit_log.view') && (
                  <LinkButton href={`/admin/audit-log?target=USER:${id}`}>{t.auditLog}</LinkButton>
                )
              }
            />
            {tabs.length > 1 && (
              <Tabs
                label={user.username}
                tabs={tabs.map(({ path, title }) => ({
                  href: `/admin/users/${id}${path && `/${path}`}`,
                  title: t[title],
                }))}
              />
            )}
            <Content user={user} />
          </>
        )
      }
    </Loaded>
  )
}
