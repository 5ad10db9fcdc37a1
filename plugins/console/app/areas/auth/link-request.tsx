import { useState } from 'react'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { TextField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { BackToLogin, SuccessPage } from './navigation.tsx'
import { LoginOptions } from './options.ts'
import { texts } from './texts.ts'

interface Props {
  readonly title: string
  readonly description: string
  readonly onSubmit: (input: { identifier: string }) => Promise<unknown>
}

/** Asks for a username or address, and requests a link for that account. */
export function LinkRequest({ title, description, onSubmit }: Props) {
  const t = useTexts(texts)
  const options = useQuery(LoginOptions, {})
  const { values, field } = useFields({ identifier: '' })
  const [isSent, setSent] = useState(false)

  if (isSent) {
    return (
      <SuccessPage title={t.checkInbox} action={<BackToLogin />}>
        {t.linkSent}
      </SuccessPage>
    )
  }
  return (
    <>
      <PageHeader title={title} />
      <Loaded query={options}>
        {({ accountOptions: { sendsLinksTo } }) =>
          sendsLinksTo.length === 0 ? (
            <Notice>{t.cannotSend}</Notice>
          ) : (
            <Form submitLabel={t.sendLink} onSubmit={() => onSubmit(values)} onSuccess={() => setSent(true)}>
              <p className="muted">{description}</p>
              <TextField
                {...field('identifier')}
                label={t.identifier(['username', ...sendsLinksTo])}
                autoComplete="username"
              />
            </Form>
          )
        }
      </Loaded>
      <BackToLogin />
    </>
  )
}
