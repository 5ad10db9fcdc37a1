import { useTexts } from '../../i18n/texts.ts'
import { Badge, type Tone } from '../../ui/badge.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { PendingClosing, type Closing } from '../services/closing.tsx'
import { texts } from './texts.ts'

const TONES = {
  SYNCED: 'success',
  PENDING: 'info',
  ACTIVATING: 'info',
  REMOVING: 'info',
  RETRYING: 'warning',
  FAILED: 'danger',
  NEEDS_PASSWORD: 'neutral',
  IMPORTED: 'neutral',
} satisfies Record<string, Tone>

export type SyncStatus = keyof typeof TONES

interface Props {
  readonly status: SyncStatus
  readonly closing: Closing | null
  readonly error?: string | null | undefined
  readonly attempts?: number | undefined
  readonly nextAttemptAt?: string | null | undefined
}

/** Shows the sync status of a service account or its pending closing, with its error and the time of the next attempt. */
export function ServiceAccountStatus({ status, closing, error, attempts, nextAttemptAt }: Props) {
  const t = useTexts(texts)
  return (
    <>
      {closing ? <PendingClosing {...closing} /> : <Badge tone={TONES[status]}>{t.statuses[status]}</Badge>}
      {error && <p className="address">{error}</p>}
      {attempts ? (
        <p className="note">
          {t.failures(attempts)}
          {nextAttemptAt && (
            <>
              {' '}
              · {t.nextAttempt} <RelativeTime at={nextAttemptAt} />
            </>
          )}
        </p>
      ) : null}
    </>
  )
}
