import { useState } from 'react'
import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Copyable } from '../../ui/copyable.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Dialog, FormDialog } from '../../ui/dialog.tsx'
import { CheckboxField, TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { DateTime } from '../../ui/time.tsx'
import { texts } from './texts.ts'

const SetPassword = graphql(
  `
    mutation AdminSetPassword($input: SetUserPasswordInput!) {
      setUserPassword(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const MakeLink = graphql(
  `
    mutation AdminResetLink($input: CreatePasswordResetLinkInput!) {
      createPasswordResetLink(input: $input) {
        link {
          url
          expiresAt
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

function PasswordDialog({ userId, onClose }: { userId: string; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { values, field } = useFields({ password: '', isRemoved: false })
  return (
    <FormDialog
      title={t.setPassword}
      submitLabel={t.save}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={() =>
        mutate(SetPassword, { input: { userId, password: values.isRemoved ? null : values.password } })
      }
    >
      <TextField
        {...field('password')}
        type="password"
        autoComplete="new-password"
        label={t.password}
        hint={t.setPasswordHint}
        isDisabled={values.isRemoved}
      />
      <CheckboxField {...field('isRemoved')} label={t.removePassword} />
    </FormDialog>
  )
}

export function PasswordActions({ userId }: { userId: string }) {
  const t = useTexts(texts)
  const [link, setLink] = useState<{ url: string; expiresAt: string } | null>(null)
  return (
    <>
      <ActionButton
        size="small"
        action={async () => setLink((await mutate(MakeLink, { input: { userId } })).link)}
      >
        {t.resetLink}
      </ActionButton>
      <DialogButton size="small" dialog={(close) => <PasswordDialog userId={userId} onClose={close} />}>
        {t.setPassword}
      </DialogButton>
      {link && (
        <Dialog title={t.resetLink} onClose={() => setLink(null)}>
          <Copyable label={t.link} value={link.url} />
          <p className="muted">
            {t.resetLinkHint} <DateTime at={link.expiresAt} />
          </p>
        </Dialog>
      )}
    </>
  )
}
