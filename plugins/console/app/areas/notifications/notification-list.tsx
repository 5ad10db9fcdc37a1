import {
  Bell,
  BellOff,
  Check,
  Hand,
  Inbox,
  KeyRound,
  LogIn,
  LogOut,
  Trash2,
  TriangleAlert,
  X,
  type LucideIcon,
} from 'lucide-react'
import { Link } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge, type Tone } from '../../ui/badge.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { texts } from './texts.ts'
import { useNotificationTitle } from './titles.ts'

export const NotificationFields = graphql(`
  fragment OwnNotification on Notification {
    id
    kind
    title
    message
    groupId
    createdAt
    readAt
  }
`)

export const MarkRead = graphql(
  `
    mutation MarkRead($ids: [ID!]) {
      markNotificationsRead(input: { ids: $ids }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const Delete = graphql(
  `
    mutation DeleteNotification($id: ID!) {
      deleteNotifications(input: { ids: [$id] }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

type Notification = ResultOf<typeof NotificationFields>

const APPEARANCES: Readonly<Record<string, { icon: LucideIcon; tone: Tone; href?: string }>> = {
  group_joined: { icon: LogIn, tone: 'success' },
  group_left: { icon: LogOut, tone: 'neutral' },
  grace_started: { icon: TriangleAlert, tone: 'warning' },
  group_request_rejected: { icon: X, tone: 'danger' },
  group_request_made: { icon: Inbox, tone: 'info', href: '/admin/requests' },
  removals_held: { icon: Hand, tone: 'warning', href: '/admin/holds' },
  additions_held: { icon: Hand, tone: 'warning', href: '/admin/holds' },
  sync_held: { icon: Hand, tone: 'warning', href: '/admin/holds' },
  hold_reminder: { icon: Hand, tone: 'warning', href: '/admin/holds' },
  handler_stuck: { icon: TriangleAlert, tone: 'danger', href: '/admin/plugins' },
  disk_space_low: { icon: TriangleAlert, tone: 'danger', href: '/admin/plugins' },
  group_ambiguous: { icon: TriangleAlert, tone: 'warning', href: '/admin/plugins' },
  backup_failed: { icon: TriangleAlert, tone: 'danger', href: '/admin/plugins' },
  alt_removal_requested: { icon: Inbox, tone: 'info', href: '/admin/requests/alts' },
  alt_removal_approved: { icon: Check, tone: 'success', href: '/characters' },
  alt_removal_rejected: { icon: X, tone: 'danger', href: '/characters' },
  login_method_added: { icon: KeyRound, tone: 'warning', href: '/account/login' },
  eve_token_lost: { icon: TriangleAlert, tone: 'warning', href: '/apps/eve/tokens' },
  character_lost: { icon: TriangleAlert, tone: 'warning', href: '/characters' },
  service_account_removed: { icon: X, tone: 'neutral', href: '/services' },
  service_password_needed: { icon: TriangleAlert, tone: 'warning', href: '/services' },
  service_username_changed: { icon: Bell, tone: 'info', href: '/services' },
}

export function NotificationList({
  notifications,
  canDelete,
}: {
  notifications: readonly Notification[]
  canDelete?: boolean
}) {
  const t = useTexts(texts)
  if (notifications.length === 0)
    return (
      <Empty icon={BellOff} title={t.none}>
        {t.noneHint}
      </Empty>
    )
  return (
    <Rows>
      {notifications.map((notification) => (
        <Item key={notification.id} notification={notification} canDelete={canDelete === true} />
      ))}
    </Rows>
  )
}

function Item({ notification, canDelete }: { notification: Notification; canDelete: boolean }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const pluginText = usePluginText()
  const title = useNotificationTitle()(notification)
  const { id, kind, message, groupId, createdAt, readAt } = notification
  const { icon: Icon = Bell, tone = 'info', href = groupId && `/groups/${groupId}` } = APPEARANCES[kind] ?? {}
  const quiet = { size: 'small', variant: 'quiet' } as const

  return (
    <Row
      leading={
        <span className="icon-tile" data-tone={tone}>
          <Icon />
        </span>
      }
      title={href ? <Link href={href}>{title}</Link> : title}
      actions={
        <>
          {!readAt && (
            <ActionButton
              {...quiet}
              icon={Check}
              aria-label={t.markRead(title)}
              action={() => mutate(MarkRead, { ids: [id] })}
            />
          )}
          {canDelete && (
            <ActionButton
              {...quiet}
              icon={Trash2}
              aria-label={t.deleteNamed(title)}
              confirm={{ title: t.deleteTitle, message: title, label: t.delete }}
              action={() => mutate(Delete, { id })}
            />
          )}
        </>
      }
    >
      <p className="lines">{pluginText(message)}</p>
      <div className="row">
        <RelativeTime at={createdAt} />
        {!readAt && <Badge tone="accent">{t.isNew}</Badge>}
      </div>
    </Row>
  )
}
