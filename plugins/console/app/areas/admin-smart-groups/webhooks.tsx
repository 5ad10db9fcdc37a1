import { Plus, Webhook as WebhookIcon } from 'lucide-react'
import { useState } from 'react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { Button } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { CheckboxField, TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import type { TabProps } from './access.ts'
import { texts } from './texts.ts'

const GroupWebhooks = graphql(`
  query SmartGroupWebhooks($id: ID!) {
    smartGroup(id: $id) {
      webhooks {
        id
        isEnabled
        extraMessage
        lastError
        lastPostedAt
      }
    }
  }
`)
const Create = graphql(
  `
    mutation CreateWebhook($input: CreateWebhookInput!) {
      createWebhook(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Update = graphql(
  `
    mutation UpdateWebhook($input: UpdateWebhookInput!) {
      updateWebhook(input: $input) {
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
    mutation DeleteWebhook($input: DeleteWebhookInput!) {
      deleteWebhook(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

type Webhook = NonNullable<ResultOf<typeof GroupWebhooks>['smartGroup']>['webhooks'][number]

export function Webhooks({ id }: TabProps) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const query = useQuery(GroupWebhooks, { id })
  const [editing, setEditing] = useState<{ webhook?: Webhook }>()

  return (
    <Card
      flush
      title={t.webhooks}
      description={t.webhooksHint}
      actions={
        <Button icon={Plus} onPress={() => setEditing({})}>
          {t.addWebhook}
        </Button>
      }
    >
      <Loaded query={query}>
        {({ smartGroup }) =>
          !smartGroup?.webhooks.length ? (
            <Empty icon={WebhookIcon} title={t.noWebhooks} />
          ) : (
            <Rows>
              {smartGroup.webhooks.map((webhook) => (
                <Row
                  key={webhook.id}
                  title={
                    <>
                      {t.webhook(webhook.id)}
                      {!webhook.isEnabled && <Badge tone="warning">{t.webhookOff}</Badge>}
                    </>
                  }
                  actions={
                    <>
                      <Button size="small" onPress={() => setEditing({ webhook })}>
                        {t.edit}
                      </Button>
                      <ActionButton
                        size="small"
                        action={() => mutate(Delete, { input: { id: webhook.id } })}
                        confirm={{ title: t.deleteWebhook, message: t.deleteWebhookHint, label: t.delete }}
                      >
                        {t.delete}
                      </ActionButton>
                    </>
                  }
                >
                  <p>{webhook.extraMessage}</p>
                  <p>
                    {t.lastPosted}{' '}
                    {webhook.lastPostedAt ? (
                      <RelativeTime at={webhook.lastPostedAt} />
                    ) : (
                      t.never.toLowerCase()
                    )}
                  </p>
                  <p className="field-error">{webhook.lastError}</p>
                </Row>
              ))}
            </Rows>
          )
        }
      </Loaded>
      {editing && <WebhookDialog {...editing} groupId={id} onClose={() => setEditing(undefined)} />}
    </Card>
  )
}

function WebhookDialog({
  groupId,
  webhook,
  onClose,
}: {
  groupId: string
  webhook?: Webhook
  onClose: () => void
}) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { extraMessage = '', isEnabled = true } = webhook ?? {}
  const { values, field } = useFields({ url: '', extraMessage, isEnabled })
  const save = () =>
    webhook
      ? mutate(Update, { input: { ...values, id: webhook.id, url: values.url || null } })
      : mutate(Create, { input: { ...values, groupId } })
  return (
    <FormDialog
      title={webhook ? t.webhook(webhook.id) : t.addWebhook}
      submitLabel={t.save}
      successMessage={t.saved}
      onSubmit={save}
      onClose={onClose}
    >
      <TextField
        {...field('url')}
        type="url"
        label={t.address}
        hint={webhook ? t.keepAddress : t.addressHint}
      />
      <TextField
        {...field('extraMessage')}
        rows={2}
        label={t.extraMessage}
        hint={t.extraMessageHint}
        isOptional
      />
      <CheckboxField {...field('isEnabled')} label={t.posts} />
    </FormDialog>
  )
}
