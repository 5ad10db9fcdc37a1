import { Building2, Lock, Sparkles } from 'lucide-react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { texts } from './texts.ts'

export const GroupFields = graphql(`
  fragment AdminGroup on Group {
    id
    name
    description
    isInternal
    isHidden
    isOpen
    isPublic
    isRestricted
    smartGroup {
      isAuto
    }
    organization {
      name
    }
    states {
      id
      name
    }
    leaders {
      id
      username
    }
    leaderGroups {
      id
      name
    }
    permissions
    members(first: 1) {
      totalCount
    }
  }
`)

export type Group = ResultOf<typeof GroupFields>

/** Combines the flags `isInternal` and `isOpen` into the way in which users join the group. */
export const getJoinMode = ({ isInternal, isOpen }: Pick<Group, 'isInternal' | 'isOpen'>) =>
  isInternal ? 'internal' : isOpen ? 'open' : 'request'

export function GroupBadges({ group }: { group: Group }) {
  const t = useTexts(texts)
  const isAuto = group.smartGroup?.isAuto ?? group.organization !== null
  const takesRequests = !isAuto && !group.isInternal
  return (
    <div className="chips">
      {group.smartGroup && (
        <Badge tone="accent" icon={Sparkles}>
          {isAuto ? t.auto : t.smart}
        </Badge>
      )}
      {group.organization && (
        <Badge tone="accent" icon={Building2}>
          {group.organization.name}
        </Badge>
      )}
      {(!isAuto || group.isInternal) && (
        <Badge tone={takesRequests ? 'info' : 'neutral'}>{t.entries[getJoinMode(group)]}</Badge>
      )}
      {takesRequests && group.isPublic && <Badge>{t.public}</Badge>}
      {takesRequests && group.isHidden && <Badge>{t.hidden}</Badge>}
      {group.isRestricted && (
        <Badge tone="warning" icon={Lock}>
          {t.restricted}
        </Badge>
      )}
    </div>
  )
}
