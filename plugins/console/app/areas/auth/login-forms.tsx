import { partition } from 'es-toolkit'
import { lazy, Suspense, useState } from 'react'
import { graphql } from '../../api/graphql.ts'
import { ApiError, ProblemFields, request, type Payload } from '../../api/request.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { loadDocument, useNextUrl } from '../../shell/next-url.ts'
import { TextField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loading } from '../../ui/loaded.tsx'
import { createDefaults } from '../../ui/schema/json-schema.ts'
import { Segments } from '../../ui/tabs.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import type { Backend } from './options.ts'
import { texts } from './texts.ts'

// This is loaded lazily, because everybody loads the login page and few servers have a backend that needs it.
const SchemaFields = lazy(async () => ({
  default: (await import('../../ui/schema/schema-fields.tsx')).SchemaFields,
}))

const LogIn = graphql(
  `
    mutation LogIn($input: LoginInput!, $next: String) {
      login(input: $input) {
        redirectTo(next: $next)
        stepUrl
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const LogInWithCredentials = graphql(
  `
    mutation LogInWithCredentials($input: LoginWithCredentialsInput!, $next: String) {
      loginWithCredentials(input: $input) {
        redirectTo(next: $next)
        stepUrl
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

/** Goes on to the page that the user wanted, or to a further step of the login. */
async function leaveLoginPage({
  errors,
  redirectTo,
  stepUrl,
}: Payload & Record<'redirectTo' | 'stepUrl', string | null>) {
  if (errors.length > 0 && !stepUrl) throw new ApiError(errors)
  await loadDocument(stepUrl ?? redirectTo ?? document.baseURI)
}

interface Props {
  readonly backends: readonly Backend[]
  readonly loginWith: readonly string[]
  /** Whether only the given backends may be tried. */
  readonly isLimited: boolean
}

/**
 * All backends that take a password share one form, because the server tries them in turn. Every other backend gets
 * its own form.
 */
export function LoginForms({ backends, loginWith, isLimited }: Props) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const [wanted, setWanted] = useUrlState('with')
  const [shared, separate] = partition(backends, ({ takesPassword }) => takesPassword && !isLimited)
  const forms = [
    ...shared.slice(0, 1).map((backend) => ({ ...backend, id: '', title: t.password })),
    ...separate,
  ]
  const chosen = forms.find(({ id }) => id === wanted) ?? forms[0]
  if (!chosen) return null

  return (
    <>
      {forms.length > 1 && (
        <Segments
          label={t.method}
          options={forms.map(({ id, title }) => ({ value: id, label: pluginText(title) }))}
          value={chosen.id}
          onChange={setWanted}
        />
      )}
      {chosen.takesPassword ? (
        <PasswordForm backend={chosen.id || null} loginWith={loginWith} />
      ) : (
        <Suspense fallback={<Loading />}>
          <CredentialsForm key={chosen.id} backend={chosen} />
        </Suspense>
      )}
    </>
  )
}

function PasswordForm({ backend, loginWith }: { backend: string | null; loginWith: readonly string[] }) {
  const t = useTexts(texts)
  const next = useNextUrl()
  const { values, field } = useFields({ identifier: '', password: '' })

  async function logIn() {
    const { login } = await request(LogIn, { input: { ...values, backend, next }, next })
    await leaveLoginPage(login)
  }

  return (
    <Form submitLabel={t.logIn} onSubmit={logIn}>
      <TextField {...field('identifier')} label={t.identifier(loginWith)} autoComplete="username" />
      <TextField {...field('password')} label={t.password} type="password" autoComplete="current-password" />
    </Form>
  )
}

function CredentialsForm({ backend: { id, credentialsSchema } }: { backend: Backend }) {
  const t = useTexts(texts)
  const next = useNextUrl()
  const [credentials, setCredentials] = useState(() => createDefaults(credentialsSchema))

  async function logIn() {
    const answer = await request(LogInWithCredentials, { input: { backend: id, credentials, next }, next })
    await leaveLoginPage(answer.loginWithCredentials)
  }

  return (
    <Form submitLabel={t.logIn} onSubmit={logIn}>
      <SchemaFields
        schema={credentialsSchema}
        name="credentials"
        value={credentials}
        onChange={setCredentials}
      />
    </Form>
  )
}
