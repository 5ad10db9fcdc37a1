import { use, useState } from 'react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { hasCode, mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ViewerContext } from '../../shell/session.ts'
import { LinkButton } from '../../ui/button.tsx'
import { TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { LinkPage } from './link-page.tsx'
import { SuccessPage } from './navigation.tsx'
import { texts } from './texts.ts'

const VerifyContact = graphql(
  `
    mutation VerifyContact($input: VerifyContactInput!) {
      verifyContact(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function Verify() {
  const t = useTexts(texts)
  const viewer = use(ViewerContext)
  const { values, field } = useFields({ password: '' })
  const [needsPassword, setNeedsPassword] = useState(viewer === null)

  async function verify(token: string) {
    try {
      await mutate(VerifyContact, { input: { token, password: values.password || null } })
    } catch (error) {
      // The link belongs to a different account than the one that is logged in.
      if (hasCode(error, 'login_required')) setNeedsPassword(true)
      throw error
    }
  }

  return (
    <LinkPage
      title={t.verify}
      description={needsPassword && t.verifyHint}
      submitLabel={t.verifyButton}
      onSubmit={verify}
      footer={<Link href="/account/emails">{t.newLink}</Link>}
      successPage={
        <SuccessPage
          title={t.verified}
          action={
            <LinkButton variant="primary" href="/">
              {t.proceed}
            </LinkButton>
          }
        >
          {t.canClose}
        </SuccessPage>
      }
    >
      {needsPassword && (
        <TextField
          {...field('password')}
          label={t.password}
          type="password"
          autoComplete="current-password"
        />
      )}
    </LinkPage>
  )
}
