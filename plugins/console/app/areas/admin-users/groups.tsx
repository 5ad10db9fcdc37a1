import { Boxes } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { AUDIT_EVERYONE, SEE_USERS, useViewer } from '../../shell/session.ts'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { NamePicker } from '../../ui/name-picker.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { History } from '../people/history.tsx'
import { getGroupSource } from '../people/name-sources.ts'
import type { PersonData } from '../people/person.tsx'
import { UserPanels } from '../plugin-pages/panels.tsx'
import { texts } from './groups.texts.ts'
import { MembershipExplanation } from './membership-explanation.tsx'

export const UserGroups = graphql(`
  query UserTies($id: ID, $audits: Boolean!) {
    user(id: $id) {
      groups {
        id
        name
      }
      groupRequests {
        kind
        group {
          id
          name
        }
      }
      ledGroups {
        id
      }
      gracePeriods @include(if: $audits) {
        smartGroup {
          id
        }
      }
    }
  }
`)

function UserGroupsCard({ userId, groupId }: { userId: string; groupId: string }) {
  const t = useTexts(texts)
  const query = useQuery(UserGroups, { id: userId, audits: useViewer().can(...AUDIT_EVERYONE) })
  return (
    <Card title={t.theirGroups} flush>
      <Loaded query={query}>
        {({ user }) => {
          const requested =
            user?.groupRequests.filter(({ kind }) => kind === 'JOIN').map(({ group }) => group) ?? []
          const groups = [...(user?.groups ?? []), ...requested]
          if (!user || groups.length === 0) return <Empty icon={Boxes} title={t.noGroups} />
          return (
            <ul className="choices">
              {groups.map(({ id, name }) => (
                <li key={id}>
                  <Link
                    href={`/admin/users/${userId}?group=${id}`}
                    aria-current={id === groupId}
                    onClick={() => scrollTo(0, 0)}
                  >
                    {name}
                    {user.ledGroups.some((led) => led.id === id) && <Badge tone="accent">{t.leader}</Badge>}
                    {user.groupRequests.some(({ group }) => group.id === id) && (
                      <Badge tone="info">{t.request}</Badge>
                    )}
                    {user.gracePeriods?.some(({ smartGroup }) => smartGroup.id === id) && (
                      <Badge tone="warning">{t.grace}</Badge>
                    )}
                  </Link>
                </li>
              ))}
            </ul>
          )
        }}
      </Loaded>
    </Card>
  )
}

export function GroupsTab({ user }: { user: PersonData }) {
  const t = useTexts(texts)
  const viewer = useViewer()
  const [groupId, setGroupId] = useUrlState('group')
  const explanation = (
    <div className="stack">
      <Card title={t.why} description={t.whyHint}>
        <div className="narrow">
          <NamePicker
            name="group"
            label={t.group}
            source={getGroupSource(viewer)}
            value={groupId}
            onChange={(id) => setGroupId(id ?? '')}
          />
        </div>
        {groupId && <MembershipExplanation user={user} groupId={groupId} />}
      </Card>
      <UserPanels userId={user.id} />
      <History title={groupId ? t.historyHere : t.history} userId={user.id} groupId={groupId || undefined} />
    </div>
  )
  if (!viewer.can(...SEE_USERS)) return explanation
  return (
    <div className="with-aside">
      {explanation}
      <UserGroupsCard userId={user.id} groupId={groupId} />
    </div>
  )
}
