import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { LinkPage } from './link-page.tsx'
import { SuccessPage } from './navigation.tsx'
import { texts } from './texts.ts'

const ActivateAccount = graphql(
  `
    mutation ActivateAccount($input: ActivateAccountInput!) {
      activateAccount(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function Activate() {
  const t = useTexts(texts)
  const { values, field } = useFields({ password: '' })
  return (
    <LinkPage
      title={t.activate}
      description={t.activateHint}
      submitLabel={t.activateButton}
      onSubmit={(token) => mutate(ActivateAccount, { input: { ...values, token } })}
      successPage={<SuccessPage title={t.activated}>{t.canLogIn}</SuccessPage>}
      footer={<Link href="/resend-activation">{t.newLink}</Link>}
    >
      <TextField {...field('password')} label={t.password} type="password" autoComplete="current-password" />
    </LinkPage>
  )
}
