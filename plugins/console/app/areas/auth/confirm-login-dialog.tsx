import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { TextField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { texts } from './texts.ts'

const Options = graphql(`
  query ConfirmLoginOptions {
    me {
      hasPassword
    }
    loginBackends {
      id
    }
  }
`)

const ConfirmPassword = graphql(
  `
    mutation ConfirmPassword($input: ConfirmPasswordInput!) {
      confirmPassword(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

/** The login page sends a logged-in user away unless it is given backends. */
function buildLoginUrl(backends: readonly { id: string }[]): string {
  const parameters = new URLSearchParams({
    backends: backends.map(({ id }) => id).join(),
    next: location.href,
  })
  return new URL(`login?${parameters}`, document.baseURI).href
}

export default function ConfirmLoginDialog({ onFinish }: { onFinish: (isConfirmed: boolean) => void }) {
  const t = useTexts(texts)
  const { values, field } = useFields({ password: '' })
  const query = useQuery(Options, {})
  return (
    <Dialog title={t.confirmLogin} onClose={() => onFinish(false)}>
      <p className="muted">{t.confirmLoginHint}</p>
      <Loaded query={query}>
        {({ me, loginBackends }) => {
          const logInAgain = <LinkButton href={buildLoginUrl(loginBackends)}>{t.logInAgain}</LinkButton>
          if (!me?.hasPassword) return <div className="form-actions">{logInAgain}</div>
          return (
            <Form
              submitLabel={t.confirmLoginButton}
              onSubmit={() => mutate(ConfirmPassword, { input: values })}
              onSuccess={() => onFinish(true)}
              actions={logInAgain}
            >
              <TextField
                {...field('password')}
                label={t.ownPassword}
                type="password"
                autoComplete="current-password"
              />
            </Form>
          )
        }}
      </Loaded>
    </Dialog>
  )
}
