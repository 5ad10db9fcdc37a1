import { uniq } from 'es-toolkit'
import { useState } from 'react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Button } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { createDefaults } from '../../ui/schema/json-schema.ts'
import { SchemaFields } from '../../ui/schema/schema-fields.tsx'
import { linkByRedirect, LoginOptions, type Backend } from '../auth/options.ts'
import { texts } from './texts.ts'

const LinkIdentity = graphql(
  `
    mutation LinkIdentity($input: LinkIdentityInput!) {
      linkIdentity(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const Unlink = graphql(
  `
    mutation UnlinkOwnIdentity($backend: String!) {
      unlinkIdentity(input: { backend: $backend }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

/** Lists the login backends that are linked to the account or can be linked. Characters have their own page. */
export function Identities({
  identities,
}: {
  identities: readonly { backendId: string; username: string }[]
}) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const [linking, setLinking] = useState<Backend>()
  const backends = useQuery(LoginOptions, {}).data?.loginBackends ?? []
  const linkable = backends.filter(({ id, provesCharacters }) => id !== 'password' && !provesCharacters)
  const ids = uniq([...linkable.map(({ id }) => id), ...identities.map(({ backendId }) => backendId)])
  if (ids.length === 0) return null

  function renderRow(id: string) {
    const backend = backends.find((each) => each.id === id)
    const identity = identities.find(({ backendId }) => backendId === id)
    const title = pluginText(backend?.title ?? id)
    const action = identity ? (
      <ActionButton
        size="small"
        confirm={{ title: t.unlinkTitle(title), message: t.unlinkMessage, label: t.unlink }}
        action={() => mutate(Unlink, { backend: id })}
        successMessage={t.unlinked}
      >
        {t.unlink}
      </ActionButton>
    ) : backend?.loginUrl ? (
      <ActionButton size="small" action={() => linkByRedirect(id)}>
        {t.link}
      </ActionButton>
    ) : (
      <Button size="small" onPress={() => setLinking(backend)}>
        {t.link}
      </Button>
    )
    return (
      <Row key={id} title={title} actions={action}>
        {identity?.username ?? t.notLinked}
      </Row>
    )
  }

  return (
    <Card flush title={t.identities} description={t.identitiesHint}>
      <Rows>{ids.map(renderRow)}</Rows>
      {linking && <LinkDialog backend={linking} onClose={() => setLinking(undefined)} />}
    </Card>
  )
}

function LinkDialog({
  backend: { id, title, credentialsSchema },
  onClose,
}: {
  backend: Backend
  onClose: () => void
}) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const [credentials, setCredentials] = useState(() => createDefaults(credentialsSchema))
  return (
    <FormDialog
      title={t.linkTitle(pluginText(title))}
      submitLabel={t.link}
      successMessage={t.linked}
      onSubmit={() => mutate(LinkIdentity, { input: { backend: id, credentials } })}
      onClose={onClose}
    >
      <SchemaFields
        schema={credentialsSchema}
        name="credentials"
        value={credentials}
        onChange={setCredentials}
      />
    </FormDialog>
  )
}
