import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { texts } from './texts.ts'

export const ClosingFields = graphql(`
  fragment Closing on PendingClosing {
    reason: translatableReason {
      text
    }
    closesAt
    isHeld
  }
`)

export type Closing = ResultOf<typeof ClosingFields>

/** Says why an account is about to be closed, and when. */
export function PendingClosing({ reason, closesAt, isHeld }: Closing) {
  const t = useTexts(texts)
  return (
    <>
      <Badge tone="warning">{isHeld ? t.closingHeld : t.aboutToClose}</Badge>
      <p className="note">{reason.text}</p>
      <p className="note">
        {closesAt ? (
          <>
            {t.closes} <RelativeTime at={closesAt} />.
          </>
        ) : isHeld ? (
          t.staysUntilApproved
        ) : (
          t.closesAfterRules
        )}
      </p>
    </>
  )
}
