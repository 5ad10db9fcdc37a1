import { RotateCw } from 'lucide-react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { Notice } from '../../ui/notice.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { useToast } from '../../ui/toast.tsx'
import { runTask } from './tasks.ts'
import { texts } from './texts.ts'

/** We poll because there is no subscription for the queue of service accounts. */
export const POLLING = { refetchInterval: 5000 }

export const HealthFields = graphql(`
  fragment ServiceHealth on Service {
    id
    title
    url
    isInstalled
    pause {
      endsAt
      reason
    }
    all: accounts(first: 1) {
      totalCount
    }
    pending: accounts(first: 1, status: [PENDING, ACTIVATING, REMOVING]) {
      totalCount
      nodes {
        error
      }
    }
    failing: accounts(first: 1, status: [RETRYING, FAILED]) {
      totalCount
      nodes {
        error
      }
    }
    imported: accounts(first: 1, status: [IMPORTED]) {
      totalCount
    }
  }
`)

type Service = ResultOf<typeof HealthFields>

/** Pending accounts are checked too, because a failed removal or activation keeps its status and also has an error. */
const findError = ({ failing, pending }: Service) => failing.nodes[0]?.error ?? pending.nodes[0]?.error

export function HealthBadge({ service }: { service: Service }) {
  const t = useTexts(texts)
  if (!service.isInstalled) return <Badge tone="warning">{t.health.missing}</Badge>
  if (service.failing.totalCount > 0 || findError(service))
    return <Badge tone="danger">{t.health.failing}</Badge>
  if (service.pause) return <Badge tone="warning">{t.health.paused}</Badge>
  if (service.pending.totalCount > 0) return <Badge tone="info">{t.health.busy}</Badge>
  if (service.imported.totalCount > 0) return <Badge>{t.health.unchecked}</Badge>
  return <Badge tone="success">{t.health.good}</Badge>
}

/** Shows notices about what keeps a service from syncing. */
export function ServiceNotices({ service }: { service: Service }) {
  const t = useTexts(texts)
  const toast = useToast()
  const error = findError(service)
  const retry = async () =>
    toast(t.queued((await runTask('retry', { serviceId: service.id, all: true })).count ?? 0))
  if (!service.isInstalled) return <Notice tone="warning">{t.notInstalled}</Notice>
  return (
    <>
      {error && (
        <Notice
          tone="danger"
          title={t.someFail}
          action={
            <ActionButton size="small" icon={RotateCw} action={retry}>
              {t.retryNow}
            </ActionButton>
          }
        >
          {error}
        </Notice>
      )}
      {service.pause && (
        <Notice tone="warning" title={t.paused}>
          {service.pause.reason} · {t.resumes} <RelativeTime at={service.pause.endsAt} />
        </Notice>
      )}
      {service.imported.totalCount > 0 && <Notice>{t.importedHint(service.imported.totalCount)}</Notice>}
    </>
  )
}
