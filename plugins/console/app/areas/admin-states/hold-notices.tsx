import { Hand } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Notice } from '../../ui/notice.tsx'
import { texts } from './texts.ts'

const Holds = graphql(`
  query OpenStateHolds {
    holds(status: OPEN, first: 100) {
      nodes {
        id
        state {
          name
        }
        removals(first: 1) {
          totalCount
        }
      }
    }
  }
`)

/**
 * Shows a notice for each open hold on a state. It covers all states, because editing one state can move the users
 * of another.
 */
export function StateHoldNotices() {
  const t = useTexts(texts)
  const canDecide = useViewer().can('states.manage')
  const { data } = useQuery(Holds, {}, { enabled: canDecide })
  return data?.holds.nodes.map(
    ({ id, state, removals }) =>
      state && (
        <Notice
          key={id}
          role="status"
          tone="warning"
          icon={Hand}
          title={t.held(removals.totalCount, state.name)}
          action={
            <LinkButton size="small" href="/admin/holds">
              {t.review}
            </LinkButton>
          }
        >
          {t.heldHint}
        </Notice>
      ),
  )
}
