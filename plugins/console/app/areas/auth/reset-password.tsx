import { useState } from 'react'
import { Link } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { CheckboxField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { LinkPage } from './link-page.tsx'
import { SuccessPage } from './navigation.tsx'
import { NewPasswordFields } from './new-password.tsx'
import { texts } from './texts.ts'

const Reset = graphql(
  `
    mutation ResetPassword($input: ResetPasswordInput!) {
      resetPassword(input: $input) {
        recovery {
          loginMethods {
            kind
            name
          }
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

type Recovery = ResultOf<typeof Reset>['resetPassword']['recovery']

export default function ResetPassword() {
  const t = useTexts(texts)
  const { values, field } = useFields({ password: '', passwordConfirmation: '', removeLoginMethods: false })
  const [recovery, setRecovery] = useState<Recovery>(null)
  return (
    <LinkPage
      title={t.setPassword}
      submitLabel={t.setPasswordButton}
      onSubmit={async (token) => setRecovery((await mutate(Reset, { input: { ...values, token } })).recovery)}
      successPage={
        <SuccessPage title={t.passwordSet}>
          <p>{t.canLogIn}</p>
          <LoginMethods recovery={recovery} />
        </SuccessPage>
      }
      footer={<Link href="/forgot-password">{t.newLink}</Link>}
    >
      <NewPasswordFields label={t.newPassword} field={field} />
      <CheckboxField {...field('removeLoginMethods')} label={t.removeLogins} hint={t.removeLoginsHint} />
    </LinkPage>
  )
}

function LoginMethods({ recovery }: { recovery: Recovery }) {
  const t = useTexts(texts)
  if (!recovery?.loginMethods.length) return null
  return (
    <>
      <p>{t.otherLogins}</p>
      <ul>
        {recovery.loginMethods.map(({ kind, name }, index) => (
          <li key={index}>
            {t.loginKinds[kind]}: {name}
          </li>
        ))}
      </ul>
    </>
  )
}
