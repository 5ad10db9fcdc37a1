import { MailPlus } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useSubscription } from '../../api/subscriptions.tsx'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { useToast } from '../../ui/toast.tsx'
import type { Queries } from '../people/membership-refresh.ts'
import { texts } from './texts.ts'

const RunningPlugins = graphql(`
  query RunningPluginIds {
    plugins {
      id
    }
  }
`)
const PlaceholderReplaced = graphql(`
  subscription ReplacedPlaceholders($after: String) {
    placeholderEmailReplaced(after: $after) {
      cursor
      newEmail
      user {
        username
      }
    }
  }
`)
const FillPlaceholders = graphql(
  `
    mutation FillPlaceholders {
      fillMissingEmails(input: {}) {
        changed
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

/**
 * Shows a toast when a placeholder address is replaced, and returns whether the placeholder plugin is running.
 * Without that plugin, its fields are missing from the schema.
 */
export function usePlaceholders(refresh: Queries): boolean {
  const t = useTexts(texts)
  const toast = useToast()
  const { data } = useQuery(RunningPlugins, {}, { enabled: useViewer().can(...SEE_USERS) })
  const enabled = data?.plugins.some(({ id }) => id === 'skip-email') ?? false
  useSubscription(PlaceholderReplaced, {
    enabled,
    refresh,
    onEvent: ({ user, newEmail }) => toast(t.replaced(user.username, newEmail), 'info'),
  })
  return enabled
}

export function FillPlaceholdersButton() {
  const t = useTexts(texts)
  const toast = useToast()
  return (
    <ActionButton
      icon={MailPlus}
      confirm={{ title: t.fill, message: t.fillMessage, label: t.fill, isSafe: true }}
      action={async () => toast(t.filled((await mutate(FillPlaceholders, {})).changed ?? 0))}
    >
      {t.fill}
    </ActionButton>
  )
}

export function Email({ email, emailStatus }: { email?: string | null; emailStatus?: string }) {
  const t = useTexts(texts)
  if (emailStatus === 'PLACEHOLDER')
    return (
      <span title={email ?? ''}>
        <Badge tone="warning">{t.statuses.PLACEHOLDER}</Badge>
      </span>
    )
  return email ? <span className="address">{email}</span> : <span className="muted">{t.noEmail}</span>
}
