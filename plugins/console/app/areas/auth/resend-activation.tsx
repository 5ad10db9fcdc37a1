import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { LinkRequest } from './link-request.tsx'
import { texts } from './texts.ts'

const Resend = graphql(
  `
    mutation ResendActivation($input: ResendActivationInput!) {
      resendActivation(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function ResendActivation() {
  const t = useTexts(texts)
  return (
    <LinkRequest
      title={t.resend}
      description={t.resendHint}
      onSubmit={(input) => mutate(Resend, { input })}
    />
  )
}
