import { Hourglass } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate } from '../../api/request.ts'
import { useProblemText } from '../../i18n/problems.ts'
import { useTexts } from '../../i18n/texts.ts'
import { AUDIT_EVERYONE, useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { FilterResults } from '../../ui/outcome.tsx'
import { DateTime, RelativeTime } from '../../ui/time.tsx'
import { RequestDecisionButtons } from '../admin-requests/decision-buttons.tsx'
import { canAddMembers, canOverseeGroup } from '../people/access.ts'
import { AddMember, RemoveMemberButton } from '../people/membership.tsx'
import type { PersonData } from '../people/person.tsx'
import { texts } from './groups.texts.ts'
import { getMembershipStatus, type MembershipStatus } from './membership-status.ts'

export const UserStanding = graphql(`
  query UserStanding($userId: ID, $groupId: ID!) {
    group(id: $groupId) {
      id
      name
      isInternal
      isOpen
      isPublic
      organization {
        id
      }
      smartGroup {
        isAuto
        isEnabled
        checkOnlyOnJoin
      }
    }
    user(id: $userId) {
      standingIn(groupId: $groupId) {
        isMember
        request {
          id
          kind
          createdAt
        }
        obstacles {
          code
          message
        }
        requirements {
          filterId
          filterName
          outcome
          message: translatableMessage {
            text
          }
        }
        gracePeriods {
          expiresAt
          filter {
            id
            name
          }
        }
      }
    }
  }
`)

const TONES: Partial<Record<MembershipStatus, 'success' | 'warning' | 'danger'>> = {
  memberByHand: 'success',
  memberPassing: 'success',
  memberUntold: 'success',
  memberUnchecked: 'success',
  memberCheckedOnce: 'success',
  memberInGrace: 'warning',
  memberFailing: 'warning',
  memberUnknown: 'warning',
  unknown: 'warning',
  barred: 'danger',
  failing: 'danger',
}

/** Explains why a user is in a group or not, and offers the actions that can change that. */
export function MembershipExplanation({ user, groupId }: { user: PersonData; groupId: string }) {
  const t = useTexts(texts)
  const problemText = useProblemText()
  const viewer = useViewer()
  const query = useQuery(UserStanding, { userId: user.id, groupId })
  return (
    <Loaded query={query}>
      {({ group, user: found }) => {
        const standing = found?.standingIn
        if (!group || !standing) return <Notice tone="warning">{t.noSuchGroup}</Notice>
        const { isMember, request, obstacles, requirements, gracePeriods } = standing
        const status = getMembershipStatus(group, standing)
        const needsPermission = !group.isPublic && (status === 'notAsked' || status === 'notJoined')
        const wouldReturn =
          group.organization !== null || (group.smartGroup?.isAuto && status === 'memberPassing')
        const canDecide = canOverseeGroup(viewer, group)
        return (
          <>
            <Notice
              role="status"
              tone={TONES[status]}
              title={(isMember ? t.isIn : t.isNotIn)(user.username, group.name)}
            >
              <p>{status === 'barred' ? obstacles.map(problemText).join(' ') : t.verdicts[status]}</p>
              {needsPermission && (
                <p>{t.needsPermission(group.smartGroup ? 'smart_groups.request' : 'groups.request')}</p>
              )}
            </Notice>
            {gracePeriods?.map(({ filter, expiresAt }) => (
              <Notice key={filter.id} tone="warning" icon={Hourglass} title={t.graceFor(filter.name)}>
                {t.until} <DateTime at={expiresAt} /> (<RelativeTime at={expiresAt} />)
              </Notice>
            ))}
            {requirements && requirements.length > 0 && (
              <div className="stack tight">
                <h3>{t.requirements}</h3>
                <FilterResults results={requirements} />
              </div>
            )}
            {request && (
              <div className="row spread">
                <span>
                  {request.kind === 'JOIN' ? t.askedToJoin : t.askedToLeave}{' '}
                  <RelativeTime at={request.createdAt} />
                </span>
                {canDecide && (
                  <div className="row">
                    <RequestDecisionButtons id={request.id} username={user.username} />
                  </div>
                )}
              </div>
            )}
            <div className="row">
              {isMember && canDecide && !wouldReturn && <RemoveMemberButton group={group} user={user} />}
              {!isMember && !request && obstacles.length === 0 && canAddMembers(viewer, group) && (
                <ActionButton
                  size="small"
                  successMessage={t.added}
                  action={() => mutate(AddMember, { input: { groupId, userId: user.id } })}
                >
                  {t.add}
                </ActionButton>
              )}
              <LinkButton size="small" href={`/admin/groups/${groupId}`}>
                {t.openGroup}
              </LinkButton>
              {group.smartGroup && viewer.can(...AUDIT_EVERYONE) && (
                <LinkButton size="small" href={`/admin/smart-groups/${groupId}`}>
                  {t.openRules}
                </LinkButton>
              )}
            </div>
          </>
        )
      }}
    </Loaded>
  )
}
