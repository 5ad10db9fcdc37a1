import { useState } from 'react'
import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Button } from '../../ui/button.tsx'
import { Copyable } from '../../ui/copyable.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { CheckboxGroup, SelectField, TextField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Notice } from '../../ui/notice.tsx'
import { texts } from './access.texts.ts'

const DAY_MS = 86_400_000
const LIFETIME_DAYS = [7, 30, 90, 365]

const Create = graphql(
  `
    mutation CreateToken($input: CreateApiTokenInput!) {
      createApiToken(input: $input) {
        issued {
          secret
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export function NewTokenDialog({ onClose }: { onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { permissions } = useViewer()
  const [secret, setSecret] = useState<string>()
  const { values, field } = useFields({ name: '', days: '90', access: 'limited', scopes: ['account.read'] })

  async function create() {
    const { name, days, access, scopes } = values
    const expiresAt = days ? new Date(Date.now() + Number(days) * DAY_MS).toISOString() : null
    const { issued } = await mutate(Create, {
      input: { name, expiresAt, scopes: access === 'all' ? null : scopes },
    })
    setSecret(issued?.secret)
  }

  const lifetimes = [
    ...LIFETIME_DAYS.map((days) => ({ value: String(days), label: t.days(days) })),
    { value: '', label: t.forEver },
  ]
  const scopes = [
    ...Object.entries(t.basicScopes).map(([value, hint]) => ({ value, label: value, hint })),
    ...permissions.map((value) => ({ value, label: value })),
  ]
  return (
    <Dialog title={t.newToken} onClose={onClose}>
      {secret ? (
        <>
          <Notice tone="warning" role="status">
            {t.shownOnce}
          </Notice>
          <Copyable label={t.secret} value={secret} />
          <p className="muted small">
            {t.usage} <code>Authorization: Bearer …</code>
          </p>
          <div className="form-actions">
            <Button variant="primary" onPress={onClose}>
              {t.done}
            </Button>
          </div>
        </>
      ) : (
        <Form
          submitLabel={t.create}
          onSubmit={create}
          actions={<Button onPress={onClose}>{t.cancel}</Button>}
        >
          <TextField {...field('name')} label={t.purpose} />
          <SelectField {...field('days')} label={t.lifetime} options={lifetimes} />
          <SelectField
            {...field('access')}
            label={t.access}
            options={[
              { value: 'limited', label: t.limited },
              { value: 'all', label: t.everything },
            ]}
          />
          {values.access === 'limited' && (
            <CheckboxGroup {...field('scopes')} label={t.scopes} options={scopes} />
          )}
        </Form>
      )}
    </Dialog>
  )
}
