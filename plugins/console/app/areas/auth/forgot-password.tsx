import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { site } from '../../browser/site.ts'
import { useTexts } from '../../i18n/texts.ts'
import { LinkRequest } from './link-request.tsx'
import { CustomPageRedirect } from './navigation.tsx'
import { texts } from './texts.ts'

const RequestReset = graphql(
  `
    mutation RequestReset($input: RequestPasswordResetInput!) {
      requestPasswordReset(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function ForgotPassword() {
  const t = useTexts(texts)
  if (site.pages.forgotPassword) return <CustomPageRedirect url={site.pages.forgotPassword} />
  return (
    <LinkRequest
      title={t.reset}
      description={t.resetHint}
      onSubmit={(input) => mutate(RequestReset, { input })}
    />
  )
}
