import { graphql, type ResultOf } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card } from '../../ui/card.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { PasswordActions } from './password.tsx'
import { texts } from './texts.ts'

export const LoginFields = graphql(`
  fragment AdminLogins on User {
    id
    hasPassword
    identities {
      backendId
      externalId
      username
      linkedAt
    }
    sessions {
      id
      address
      backendId
      createdAt
      userAgent
    }
    apiTokens {
      id
      name
      createdAt
      scopes
    }
  }
`)
const Unlink = graphql(
  `
    mutation AdminUnlink($input: UnlinkIdentityInput!) {
      unlinkIdentity(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const EndSessions = graphql(
  `
    mutation AdminEndSessions($input: RevokeAllSessionsInput!) {
      revokeAllSessions(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Revoke = graphql(
  `
    mutation AdminRevokeToken($input: RevokeApiTokenInput!) {
      revokeApiToken(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

interface Props {
  readonly user: ResultOf<typeof LoginFields>
  readonly backends: readonly { id: string; title: string }[]
}

/** Lists every way to access the user's account: password, identities, sessions and API tokens. */
export function Logins({ user, backends }: Props) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const canManage = useViewer().can('users.manage')
  const userId = user.id
  const getBackendTitle = (backendId: string) =>
    pluginText(backends.find(({ id }) => id === backendId)?.title ?? backendId)
  const renderRevokeButton = (label: string, name: string, message: string, action: () => unknown) =>
    canManage && (
      <ActionButton
        size="small"
        aria-label={`${label}: ${name}`}
        action={action}
        successMessage={t.done}
        confirm={{ title: `${label}: ${name}`, message, label }}
      >
        {label}
      </ActionButton>
    )

  return (
    <Card title={t.logins} flush>
      <Rows>
        <Row title={t.password} actions={canManage && <PasswordActions userId={userId} />}>
          {user.hasPassword ? t.hasPassword : t.noPassword}
        </Row>
        {user.identities.map(({ backendId, externalId, username, linkedAt }) => (
          <Row
            key={`${backendId} ${externalId}`}
            title={getBackendTitle(backendId)}
            actions={renderRevokeButton(t.unlink, getBackendTitle(backendId), t.unlinkMessage, () =>
              mutate(Unlink, { input: { userId, backend: backendId } }),
            )}
          >
            {username} · {externalId} · <RelativeTime at={linkedAt} />
          </Row>
        ))}
        <Row
          title={t.sessions}
          actions={renderRevokeButton(t.endAll, t.sessions, t.endAllMessage, () =>
            mutate(EndSessions, { input: { userId } }),
          )}
        >
          {user.sessions.length === 0 && t.noSessions}
          {user.sessions.map(({ id, address, backendId, createdAt, userAgent }) => (
            <p key={id} title={userAgent}>
              {address} · {getBackendTitle(backendId)} · <RelativeTime at={createdAt} />
            </p>
          ))}
        </Row>
        {user.apiTokens.map(({ id, name, createdAt, scopes }) => (
          <Row
            key={id}
            title={t.token(name)}
            actions={renderRevokeButton(t.revoke, name, t.revokeMessage, () =>
              mutate(Revoke, { input: { id } }),
            )}
          >
            {scopes?.join(', ') ?? t.unlimited} · <RelativeTime at={createdAt} />
          </Row>
        ))}
      </Rows>
    </Card>
  )
}
