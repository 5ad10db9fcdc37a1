import { pickBy } from 'es-toolkit'
import { useState } from 'react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { site } from '../../browser/site.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { LinkButton } from '../../ui/button.tsx'
import { SelectField, TextField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { createDefaults } from '../../ui/schema/json-schema.ts'
import { SchemaFields } from '../../ui/schema/schema-fields.tsx'
import { formatDateTime } from '../../ui/time.tsx'
import { BackToLogin, SuccessPage, CustomPageRedirect } from './navigation.tsx'
import { NewPasswordFields } from './new-password.tsx'
import { texts } from './texts.ts'

const RegistrationRules = graphql(`
  query RegistrationRules {
    accountOptions {
      isRegistrationOpen
      loginWith
      needsActivation
      requiredFields
      sendsLinksTo
    }
    userTypes {
      id
      name
      description
      isDefault
      isOpen
      loginField
      fieldsSchema
    }
  }
`)

const Register = graphql(
  `
    mutation Register($input: RegisterInput!) {
      register(input: $input) {
        registration {
          username
          activationDueAt
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

type Registration = ResultOf<typeof Register>['register']['registration']

const FIELDS = [
  { name: 'username', type: 'text', autoComplete: 'username' },
  { name: 'email', type: 'email', autoComplete: 'email' },
  { name: 'phone', type: 'tel', autoComplete: 'tel' },
  { name: 'firstName', type: 'text', autoComplete: 'given-name' },
  { name: 'lastName', type: 'text', autoComplete: 'family-name' },
] as const

export default function RegisterPage() {
  const t = useTexts(texts)
  const language = useLanguage()
  const rules = useQuery(RegistrationRules, {})
  const [registration, setRegistration] = useState<Registration>(null)

  if (site.pages.register) return <CustomPageRedirect url={site.pages.register} />
  if (registration?.activationDueAt) {
    return (
      <SuccessPage
        title={t.checkInbox}
        action={<LinkButton href="/resend-activation">{t.noLink}</LinkButton>}
      >
        {t.registeredHint(registration.username)}{' '}
        {t.activateBy(formatDateTime(registration.activationDueAt, language))}
      </SuccessPage>
    )
  }
  if (registration)
    return <SuccessPage title={t.registered}>{t.registeredHint(registration.username)}</SuccessPage>
  return (
    <>
      <PageHeader title={t.register} />
      <Loaded query={rules}>
        {(data) =>
          data.accountOptions.isRegistrationOpen ? (
            <RegistrationForm {...data} onRegistered={setRegistration} />
          ) : (
            <Notice>{t.registrationClosed}</Notice>
          )
        }
      </Loaded>
      <BackToLogin />
    </>
  )
}

type Props = ResultOf<typeof RegistrationRules> & {
  readonly onRegistered: (registration: Registration) => void
}

function RegistrationForm({ accountOptions: options, userTypes, onRegistered }: Props) {
  const t = useTexts(texts)
  const language = useLanguage()
  const pluginText = usePluginText()
  const types = userTypes.filter(({ isOpen }) => isOpen)
  const [type, setType] = useState(types.find(({ isDefault }) => isDefault) ?? types[0])
  const [typeFields, setTypeFields] = useState(() => createDefaults(type?.fieldsSchema))
  const { values, field } = useFields({
    username: '',
    email: '',
    phone: '',
    firstName: '',
    lastName: '',
    password: '',
    passwordConfirmation: '',
  })

  const linkKinds = options.needsActivation ? options.sendsLinksTo : []
  const required = [...options.requiredFields, type?.loginField, ...(linkKinds.length === 1 ? linkKinds : [])]
  // The form asks for an optional address or number only if it can be verified, or if it is the first identifier
  // that users log in with.
  const shownFields = [...required, ...options.sendsLinksTo, options.loginWith[0]]

  async function register() {
    const { password, passwordConfirmation } = values
    const input = {
      ...pickBy(values, Boolean),
      password,
      passwordConfirmation,
      language,
      type: type?.id,
      typeFields,
    }
    onRegistered((await mutate(Register, { input })).registration)
  }

  function chooseType(id: string) {
    const chosen = types.find((each) => each.id === id)
    setType(chosen)
    setTypeFields(createDefaults(chosen?.fieldsSchema))
  }

  return (
    <Form submitLabel={t.register} onSubmit={register}>
      {type && types.length > 1 && (
        <SelectField
          name="type"
          label={t.userType}
          hint={pluginText(type.description)}
          options={types.map(({ id, name }) => ({ value: id, label: pluginText(name) }))}
          value={type.id}
          onChange={chooseType}
        />
      )}
      {FIELDS.filter(({ name }) => shownFields.includes(name)).map((each) => (
        <TextField
          key={each.name}
          {...each}
          {...field(each.name)}
          label={t[each.name]}
          hint={linkKinds.includes(each.name) && t.linkGoesHere}
          isOptional={!required.includes(each.name)}
        />
      ))}
      <SchemaFields
        key={type?.id}
        schema={type?.fieldsSchema}
        name="typeFields"
        value={typeFields}
        onChange={setTypeFields}
      />
      <NewPasswordFields label={t.password} field={field} />
    </Form>
  )
}
