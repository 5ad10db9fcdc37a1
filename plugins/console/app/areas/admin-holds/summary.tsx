import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { texts } from './texts.ts'

export const HoldFields = graphql(`
  fragment HoldSummary on Hold {
    id
    status
    memberCount
    removed
    openedAt
    closedAt
    decidedBy
    smartGroup {
      id
      name
    }
    state {
      name
    }
  }
`)

export type Hold = ResultOf<typeof HoldFields>

const TONES = { OPEN: 'warning', APPROVED: 'success', REJECTED: 'info', LAPSED: 'neutral' } as const

export function StatusBadge({ status }: Pick<Hold, 'status'>) {
  const t = useTexts(texts)
  return <Badge tone={TONES[status]}>{t.statuses[status]}</Badge>
}

export function useHoldName(): (hold: Hold) => string {
  const t = useTexts(texts)
  return ({ smartGroup, state }) => smartGroup?.name ?? t.ofState(state?.name ?? '')
}
