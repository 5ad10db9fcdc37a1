import { KeyRound, Plus } from 'lucide-react'
import { useState } from 'react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Button } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Table } from '../../ui/table.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { texts } from './access.texts.ts'
import { AccountHeader } from './header.tsx'
import { NewTokenDialog } from './new-token.tsx'

const Tokens = graphql(`
  query MyTokens {
    me {
      apiTokens {
        id
        name
        scopes
        createdAt
        expiresAt
      }
    }
  }
`)

const Revoke = graphql(
  `
    mutation RevokeOwnToken($id: ID!) {
      revokeApiToken(input: { id: $id }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function TokensPage() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const query = useQuery(Tokens, {})
  const [isAdding, setAdding] = useState(false)
  const add = (
    <Button size="small" variant="primary" icon={Plus} onPress={() => setAdding(true)}>
      {t.newToken}
    </Button>
  )

  return (
    <>
      <AccountHeader tab="tokens" />
      <Card flush title={t.tokens} description={t.tokensHint} actions={add}>
        <Loaded query={query}>
          {({ me }) => (
            <Table
              label={t.tokens}
              rows={me?.apiTokens ?? []}
              rowKey={({ id }) => id}
              empty={<Empty icon={KeyRound} title={t.noTokens} />}
              columns={[
                { header: t.name, cell: ({ name }) => name },
                {
                  header: t.access,
                  cell: ({ scopes }) => (scopes ? scopes.join(', ') || t.nothing : t.everything),
                },
                { header: t.created, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
                {
                  header: t.expires,
                  cell: ({ expiresAt }) => (expiresAt ? <RelativeTime at={expiresAt} /> : t.never),
                },
                {
                  header: t.actions,
                  kind: 'actions',
                  cell: ({ id, name }) => (
                    <ActionButton
                      size="small"
                      confirm={{ title: t.revokeTitle(name), message: t.revokeMessage, label: t.revoke }}
                      action={() => mutate(Revoke, { id })}
                      successMessage={t.revoked}
                    >
                      {t.revoke}
                    </ActionButton>
                  ),
                },
              ]}
            />
          )}
        </Loaded>
      </Card>
      {isAdding && <NewTokenDialog onClose={() => setAdding(false)} />}
    </>
  )
}
