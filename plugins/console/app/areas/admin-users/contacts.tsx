import { graphql, type ResultOf } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { DateTime } from '../../ui/time.tsx'
import { Email } from './placeholders.tsx'
import { texts } from './texts.ts'

export const ContactFields = graphql(`
  fragment AdminContacts on User {
    id
    email
    emailStatus
    phone
    emails {
      id
      address
      isPrimary
      isVerified
    }
    phones {
      id
      address
      isPrimary
      isVerified
    }
    emailHistory {
      createdAt
      actorName
      oldEmail
      newEmail
    }
  }
`)
const SetEmail = graphql(
  `
    mutation AdminSetEmail($input: SetUserEmailInput!) {
      setUserEmail(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const SetPhone = graphql(
  `
    mutation AdminSetPhone($input: SetUserPhoneInput!) {
      setUserPhone(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Remove = graphql(
  `
    mutation AdminRemoveContact($input: RemoveContactInput!) {
      removeContact(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

type User = ResultOf<typeof ContactFields>

function PrimaryDialog({
  user,
  kind,
  onClose,
}: {
  user: User
  kind: 'email' | 'phone'
  onClose: () => void
}) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const {
    values: { email, phone },
    field,
  } = useFields({ email: user.emailStatus === 'REAL' ? (user.email ?? '') : '', phone: user.phone ?? '' })
  const userId = user.id
  return (
    <FormDialog
      title={t.change[kind]}
      submitLabel={t.save}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={() =>
        kind === 'email'
          ? mutate(SetEmail, { input: { userId, email } })
          : mutate(SetPhone, { input: { userId, phone } })
      }
    >
      <TextField
        {...field(kind)}
        type={kind === 'email' ? 'email' : 'tel'}
        label={t[kind]}
        hint={t.primaryHint}
      />
    </FormDialog>
  )
}

export function Contacts({ user }: { user: User }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const canManage = useViewer().can('users.manage')
  const renderChangeButton = (kind: 'email' | 'phone') =>
    canManage && (
      <DialogButton
        size="small"
        aria-label={t.change[kind]}
        dialog={(close) => <PrimaryDialog user={user} kind={kind} onClose={close} />}
      >
        {t.changeIt}
      </DialogButton>
    )
  return (
    <Card title={t.contacts} flush>
      <Rows>
        <Row title={t.email} actions={renderChangeButton('email')}>
          <Email {...user} /> {user.emailStatus === 'PLACEHOLDER' && user.email}
          {user.emailHistory.length > 0 && (
            <details className="more">
              <summary>{t.emailHistory}</summary>
              {user.emailHistory.map(({ createdAt, actorName, oldEmail, newEmail }) => (
                <div key={`${createdAt} ${oldEmail} ${newEmail}`}>
                  {oldEmail ?? '—'} → {newEmail ?? '—'}
                  <p className="note">
                    <DateTime at={createdAt} /> · {actorName}
                  </p>
                </div>
              ))}
            </details>
          )}
        </Row>
        <Row title={t.phone} actions={renderChangeButton('phone')}>
          {user.phone ?? t.none}
        </Row>
        {[...user.emails, ...user.phones]
          .filter(({ isPrimary }) => !isPrimary)
          .map(({ id, address, isVerified }) => (
            <Row
              key={id}
              title={address}
              actions={
                canManage && (
                  <ActionButton
                    size="small"
                    aria-label={t.removeNamed(address)}
                    action={() => mutate(Remove, { input: { id } })}
                    confirm={{
                      title: `${t.removeNamed(address)}?`,
                      message: t.removeContact,
                      label: t.remove,
                    }}
                  >
                    {t.remove}
                  </ActionButton>
                )
              }
            >
              {isVerified ? t.verified : t.unverified}
            </Row>
          ))}
      </Rows>
    </Card>
  )
}
