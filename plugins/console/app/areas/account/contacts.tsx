import { Mail, Phone, Trash2 } from 'lucide-react'
import type { ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useNextUrl, useReturnWhen } from '../../shell/next-url.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { TextField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import {
  AddEmail,
  AddPhone,
  Contacts,
  MakePrimary,
  Remove,
  Resend,
  type ContactFields,
} from './contacts.operations.ts'
import { texts } from './contacts.texts.ts'
import { AccountHeader } from './header.tsx'

type Kind = 'email' | 'phone'

const POLL_MS = 5000

export const Emails = () => <ContactsPage kind="email" />
export const Phones = () => <ContactsPage kind="phone" />

function ContactsPage({ kind }: { kind: Kind }) {
  const t = useTexts(texts)[kind]
  // We poll because the user may open the verification link on another device.
  const query = useQuery(Contacts, {}, { refetchInterval: useNextUrl() !== undefined && POLL_MS })
  const willReturn = useReturnWhen(query.data?.me?.[kind].some(({ isVerified }) => isVerified) === true)

  return (
    <>
      <AccountHeader tab={`${kind}s`} />
      {willReturn && <Notice>{t.needed}</Notice>}
      <Loaded query={query}>
        {({ me, accountOptions }) => {
          const canSend = accountOptions.sendsLinksTo.includes(kind)
          return (
            me && (
              <div className="columns">
                <Card flush title={t.title} description={t.description}>
                  {me[kind].length === 0 && <Empty icon={kind === 'email' ? Mail : Phone} title={t.none} />}
                  <Rows>
                    {me[kind].map((contact) => (
                      <ContactRow key={contact.id} kind={kind} contact={contact} canSend={canSend} />
                    ))}
                  </Rows>
                </Card>
                <Card title={t.add}>
                  {canSend ? (
                    <AddForm kind={kind} needsPassword={me.hasPassword} />
                  ) : (
                    <p className="muted">{t.cannotSend}</p>
                  )}
                </Card>
              </div>
            )
          )
        }}
      </Loaded>
    </>
  )
}

function ContactRow({
  kind,
  contact,
  canSend,
}: {
  kind: Kind
  contact: ResultOf<typeof ContactFields>
  canSend: boolean
}) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { id, address, isPrimary, isVerified } = contact
  return (
    <Row
      title={address}
      actions={
        <>
          {isVerified && !isPrimary && (
            <ActionButton
              size="small"
              action={() => mutate(MakePrimary, { id })}
              successMessage={t.madePrimary(address)}
            >
              {t.makePrimary}
            </ActionButton>
          )}
          {!isVerified && canSend && (
            <ActionButton size="small" action={() => mutate(Resend, { id })} successMessage={t.sent}>
              {t.resend}
            </ActionButton>
          )}
          {!(isPrimary && kind === 'email') && (
            <ActionButton
              size="small"
              variant="quiet"
              icon={Trash2}
              aria-label={t.removeNamed(address)}
              confirm={{ title: t.removeTitle(address), message: t.removeMessage, label: t.remove }}
              action={() => mutate(Remove, { id })}
              successMessage={t.removed(address)}
            />
          )}
        </>
      }
    >
      <div className="row">
        {isPrimary && <Badge tone="accent">{t.primary}</Badge>}
        <Badge tone={isVerified ? 'success' : 'warning'}>{isVerified ? t.verified : t.unverified}</Badge>
      </div>
    </Row>
  )
}

function AddForm({ kind, needsPassword }: { kind: Kind; needsPassword: boolean }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { values, field, reset } = useFields({ email: '', phone: '', currentPassword: '' })
  const { email, phone, currentPassword } = values
  const add = () =>
    kind === 'email'
      ? mutate(AddEmail, { input: { email, currentPassword } })
      : mutate(AddPhone, { input: { phone, currentPassword } })
  const type = kind === 'email' ? 'email' : 'tel'

  return (
    <Form submitLabel={t.add} successMessage={t.sent} onSubmit={add} onSuccess={reset}>
      <TextField {...field(kind)} label={t[kind].label} hint={t[kind].hint} type={type} autoComplete={type} />
      {needsPassword && (
        <TextField
          {...field('currentPassword')}
          label={t.currentPassword}
          type="password"
          autoComplete="current-password"
        />
      )}
    </Form>
  )
}
