import { Hand } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Notice } from '../../ui/notice.tsx'
import { HoldFields, useHoldTexts, type Hold } from './summary.tsx'
import { texts } from './texts.ts'

const OpenHolds = graphql(
  `
    query OpenHolds {
      holds(status: OPEN) {
        nodes {
          ...HoldSummary
        }
      }
    }
  `,
  [HoldFields],
)

/** Shows a notice for each open hold that concerns the page. */
export function HoldNotices({ concerns }: { concerns: (hold: Hold) => boolean }) {
  const t = useTexts(texts)
  const getTexts = useHoldTexts()
  const { data } = useQuery(OpenHolds, {})
  return data?.holds.nodes.filter(concerns).map((hold) => (
    <Notice
      key={hold.id}
      role="status"
      tone="warning"
      icon={Hand}
      title={getTexts(hold).headline}
      action={
        <LinkButton size="small" href={`/admin/holds/${hold.id}`}>
          {t.review}
        </LinkButton>
      }
    >
      {getTexts(hold).meaning}
    </Notice>
  ))
}
