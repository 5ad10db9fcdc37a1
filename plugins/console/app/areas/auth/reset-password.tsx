import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useFields } from '../../ui/form.tsx'
import { LinkPage } from './link-page.tsx'
import { SuccessPage } from './navigation.tsx'
import { NewPasswordFields } from './new-password.tsx'
import { texts } from './texts.ts'

const Reset = graphql(
  `
    mutation ResetPassword($input: ResetPasswordInput!) {
      resetPassword(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function ResetPassword() {
  const t = useTexts(texts)
  const { values, field } = useFields({ password: '', passwordConfirmation: '' })
  return (
    <LinkPage
      title={t.setPassword}
      submitLabel={t.setPasswordButton}
      onSubmit={(token) => mutate(Reset, { input: { ...values, token } })}
      successPage={<SuccessPage title={t.passwordSet}>{t.canLogIn}</SuccessPage>}
      footer={<Link href="/forgot-password">{t.newLink}</Link>}
    >
      <NewPasswordFields label={t.newPassword} field={field} />
    </LinkPage>
  )
}
