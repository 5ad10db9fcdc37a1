import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useSubscription } from '../../api/subscriptions.tsx'
import { useTexts } from '../../i18n/texts.ts'
import { useToast } from '../../ui/toast.tsx'
import { texts } from './texts.ts'
import { useNotificationTitle } from './titles.ts'

export const UnreadCount = graphql(`
  query UnreadCount {
    unreadNotificationCount
  }
`)

const Received = graphql(`
  subscription NotificationReceived($after: String) {
    notificationReceived(after: $after) {
      cursor
      notification {
        kind
        title
      }
    }
  }
`)

/**
 * Shows the unread count in the menu. The menu is always mounted, so this also shows a toast for each new
 * notification.
 */
export function UnreadBadge() {
  const t = useTexts(texts)
  const toast = useToast()
  const getTitle = useNotificationTitle()

  const count = useQuery(UnreadCount, {}).data?.unreadNotificationCount
  useSubscription(Received, {
    // A notification reports a change, and any page may be showing the changed data.
    refresh: 'all',
    onEvent({ notification }) {
      if (notification) toast(getTitle(notification), 'info')
    },
  })

  if (!count) return null
  return (
    <span className="menu-count" role="img" aria-label={t.unreadCount(count)}>
      {count > 99 ? '99+' : count}
    </span>
  )
}
