import { compact } from 'es-toolkit'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Table } from '../../ui/table.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { texts } from './access.texts.ts'
import { AccountHeader } from './header.tsx'

const Sessions = graphql(`
  query MySessions {
    me {
      sessions {
        id
        isCurrent
        userAgent
        address
        createdAt
        expiresAt
      }
    }
  }
`)

const End = graphql(
  `
    mutation EndOwnSession($id: ID!) {
      revokeSession(input: { id: $id }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const EndOthers = graphql(
  `
    mutation EndOtherSessions {
      revokeAllSessions(input: {}) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

// The order matters, because a browser's user agent can also name browsers that come later in this list.
const BROWSERS = {
  Edge: /Edg/,
  Opera: /OPR/,
  Yandex: /YaBrowser/,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrome|CriOS/,
  Safari: /Safari/,
}
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  Linux: /Linux/,
}

function describeUserAgent(userAgent: string): string {
  const names = [BROWSERS, SYSTEMS].map(
    (patterns) => Object.entries(patterns).find(([, pattern]) => pattern.test(userAgent))?.[0],
  )
  return compact(names).join(', ') || userAgent.slice(0, 40)
}

export default function SessionsPage() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const query = useQuery(Sessions, {})
  const getDeviceName = (userAgent: string) => describeUserAgent(userAgent) || t.unknownDevice
  const endOthers = (
    <ActionButton
      size="small"
      confirm={{ title: t.endOthersTitle, message: t.endOthersMessage, label: t.endOthers }}
      action={() => mutate(EndOthers, {})}
      successMessage={t.endedOthers}
    >
      {t.endOthers}
    </ActionButton>
  )

  return (
    <>
      <AccountHeader tab="sessions" />
      <Card flush title={t.sessions} description={t.sessionsHint} actions={endOthers}>
        <Loaded query={query}>
          {({ me }) => (
            <Table
              label={t.sessions}
              rows={me?.sessions ?? []}
              rowKey={({ id }) => id}
              empty={<Empty title={t.noSessions} />}
              columns={[
                {
                  header: t.device,
                  cell: ({ userAgent, isCurrent }) => (
                    <span className="row" title={userAgent}>
                      {getDeviceName(userAgent)}
                      {isCurrent && <Badge tone="accent">{t.thisOne}</Badge>}
                    </span>
                  ),
                },
                { header: t.address, cell: ({ address }) => address },
                { header: t.began, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
                { header: t.expires, cell: ({ expiresAt }) => <RelativeTime at={expiresAt} /> },
                {
                  header: t.actions,
                  kind: 'actions',
                  cell: ({ id, userAgent, isCurrent }) =>
                    !isCurrent && (
                      <ActionButton
                        size="small"
                        confirm={{
                          title: t.endTitle,
                          message: t.endMessage(getDeviceName(userAgent)),
                          label: t.end,
                        }}
                        action={() => mutate(End, { id })}
                        successMessage={t.ended}
                      >
                        {t.end}
                      </ActionButton>
                    ),
                },
              ]}
            />
          )}
        </Loaded>
      </Card>
    </>
  )
}
