import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { TextField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { NewPasswordFields } from '../auth/new-password.tsx'
import { AccountHeader } from './header.tsx'
import { Identities } from './identities.tsx'
import { texts } from './texts.ts'

const Logins = graphql(`
  query MyLogins {
    me {
      hasPassword
      identities {
        backendId
        username
      }
    }
  }
`)

const ChangePassword = graphql(
  `
    mutation ChangePassword($input: ChangePasswordInput!) {
      changePassword(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function LoginSettings() {
  const t = useTexts(texts)
  const query = useQuery(Logins, {})
  return (
    <>
      <AccountHeader tab="login" />
      <Loaded query={query}>
        {({ me }) =>
          me && (
            <div className="columns">
              <Card title={t.password} description={me.hasPassword && t.passwordHint}>
                {me.hasPassword ? <PasswordForm /> : <p className="muted">{t.noPassword}</p>}
              </Card>
              <div>
                <Identities identities={me.identities} />
              </div>
            </div>
          )
        }
      </Loaded>
    </>
  )
}

function PasswordForm() {
  const t = useTexts(texts)
  const { values, field, reset } = useFields({ currentPassword: '', password: '', passwordConfirmation: '' })
  return (
    <Form
      submitLabel={t.changePassword}
      successMessage={t.passwordChanged}
      onSubmit={() => mutate(ChangePassword, { input: values })}
      onSuccess={reset}
    >
      <TextField
        {...field('currentPassword')}
        label={t.currentPassword}
        type="password"
        autoComplete="current-password"
      />
      <NewPasswordFields label={t.newPassword} field={field} />
    </Form>
  )
}
