import { Check, Clock } from 'lucide-react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useProblemText } from '../../i18n/problems.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { FixFields } from '../../ui/fixes.tsx'
import { FilterResults } from '../../ui/outcome.tsx'
import { useToast } from '../../ui/toast.tsx'
import { texts } from './texts.ts'

export const StandingFields = graphql(
  `
    fragment OwnStanding on Group {
      id
      name
      description
      isOpen
      myStanding {
        isMember
        canJoin
        canLeave
        request {
          id
          kind
        }
        obstacles {
          ...Problem
        }
        requirements {
          filterId
          filterName
          outcome
          message: translatableMessage {
            text
          }
          fixes {
            ...Fix
          }
        }
      }
    }
  `,
  [ProblemFields, FixFields],
)

const Join = graphql(
  `
    mutation JoinGroup($groupId: ID!) {
      joinGroup(input: { groupId: $groupId }) {
        group {
          myStanding {
            isMember
          }
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const Leave = graphql(
  `
    mutation LeaveGroup($groupId: ID!) {
      leaveGroup(input: { groupId: $groupId }) {
        group {
          myStanding {
            isMember
          }
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const Withdraw = graphql(
  `
    mutation WithdrawRequest($id: ID!) {
      withdrawGroupRequest(input: { id: $id }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export type Group = ResultOf<typeof StandingFields>

export const hasObstacle = ({ myStanding }: Group, wanted: string): boolean =>
  myStanding.obstacles.some(({ code }) => code === wanted)

export function StandingBadges({ group }: { group: Group }) {
  const t = useTexts(texts)
  const { isMember, request } = group.myStanding
  return (
    <>
      {isMember && (
        <Badge tone="success" icon={Check}>
          {t.member}
        </Badge>
      )}
      {request && (
        <Badge tone="info" icon={Clock}>
          {t.requested[request.kind]}
        </Badge>
      )}
      {hasObstacle(group, 'auto_group') && <Badge>{t.automatic}</Badge>}
    </>
  )
}

/** Shows the result of each requirement, any other reason why the viewer cannot join, and the available action. */
export function Standing({ group }: { group: Group }) {
  const t = useTexts(texts)
  const problemText = useProblemText()
  const { requirements, obstacles } = group.myStanding
  const obstacleTexts: Readonly<Record<string, string>> = t.obstacles
  // The list of requirements already shows the problems with filters.
  const others = obstacles.filter(({ code }) => !(requirements?.length && code.startsWith('filter_')))

  return (
    <>
      {requirements && requirements.length > 0 && <FilterResults results={requirements} />}
      {requirements?.length === 0 && others.length === 0 && <p className="muted small">{t.noRequirements}</p>}
      <div className="stack tight card-end">
        {others.map((obstacle) => (
          <p key={obstacle.message} className="muted small">
            {obstacleTexts[obstacle.code] ?? problemText(obstacle)}
          </p>
        ))}
        <MembershipButton group={group} />
      </div>
    </>
  )
}

function MembershipButton({ group }: { group: Group }) {
  const t = useTexts(texts)
  const toast = useToast()
  const { id: groupId, name, isOpen, myStanding } = group
  const { isMember, canJoin, canLeave, request } = myStanding
  const leaveLabel = isOpen ? t.leave : t.askToLeave

  async function join() {
    const { group: after } = await mutate(Join, { groupId })
    toast(after?.myStanding.isMember ? t.joined(name) : t.asked)
  }

  async function leave() {
    const { group: after } = await mutate(Leave, { groupId })
    toast(after?.myStanding.isMember ? t.asked : t.left(name))
  }

  if (request && !canJoin && !canLeave) {
    return (
      <ActionButton action={() => mutate(Withdraw, { id: request.id })} successMessage={t.withdrawn}>
        {t.withdraw}
      </ActionButton>
    )
  }
  if (canLeave) {
    const message = isOpen ? t.leaveMessage : t.askToLeaveMessage
    return (
      <ActionButton action={leave} confirm={{ title: t.leaveTitle(name), message, label: leaveLabel }}>
        {leaveLabel}
      </ActionButton>
    )
  }
  if (isMember || hasObstacle(group, 'auto_group') || hasObstacle(group, 'internal_group')) return null
  return (
    <ActionButton variant={canJoin ? 'primary' : 'secondary'} isDisabled={!canJoin} action={join}>
      {isOpen ? t.join : t.askToJoin}
    </ActionButton>
  )
}
