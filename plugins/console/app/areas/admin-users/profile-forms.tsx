import { mapValues, omit, pick } from 'es-toolkit'
import { useLocation } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { NAME_SOURCES } from '../../api/name-sources.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { FormDialog } from '../../ui/dialog.tsx'
import { CheckboxField, SelectField, TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { asRecord, createDefaults } from '../../ui/schema/json-schema.ts'
import { SchemaFields } from '../../ui/schema/schema-fields.tsx'
import { useSave } from '../forecast/save.tsx'
import { texts } from './texts.ts'

export const ProfileFields = graphql(`
  fragment AdminProfile on User {
    id
    username
    firstName
    lastName
    isStaff
    isSuperuser
    type
    typeFields
  }
`)
const UserTypes = graphql(`
  query AdminUserTypes {
    userTypes {
      id
      name
      description
      isDefault
      fieldsSchema
    }
  }
`)
const Create = graphql(
  `
    mutation AdminCreateUser($input: CreateUserInput!) {
      createUser(input: $input) {
        user {
          id
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Update = graphql(
  `
    mutation AdminUpdateUser($input: UpdateUserInput!) {
      updateUser(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

type Profile = ResultOf<typeof ProfileFields>

const BLANK_PROFILE = { username: '', firstName: '', lastName: '', isStaff: false, isSuperuser: false }

/** Returns the form fields that creating and editing a user share, and the mutation input built from them. */
function useProfileForm(user?: Profile) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const { isSuperuser } = useViewer()
  const query = useQuery(UserTypes, {})
  const { values, field } = useFields(
    pick(user ?? BLANK_PROFILE, ['username', 'firstName', 'lastName', 'isStaff', 'isSuperuser']),
  )
  const typeForm = useFields<{ type?: string; typeFields?: Record<string, unknown> }>(
    user ? { type: user.type, typeFields: asRecord(user.typeFields) } : {},
  )
  const types = query.data?.userTypes ?? []
  const type = types.find(({ id, isDefault }) =>
    typeForm.values.type ? id === typeForm.values.type : isDefault,
  )
  const typeFields = typeForm.values.typeFields ?? createDefaults(type?.fieldsSchema)
  // The server keeps the old value of an omitted field, so a cleared field is sent as null.
  const cleared = user && user.type === type?.id ? mapValues(asRecord(user.typeFields), () => null) : {}
  const given = Object.fromEntries(Object.entries(typeFields).filter(([, value]) => value !== undefined))

  return {
    input: {
      ...(isSuperuser ? values : omit(values, ['isStaff', 'isSuperuser'])),
      // If the user's type is disabled, its fields are left unchanged.
      ...(type && { type: type.id, typeFields: { ...cleared, ...given } }),
    },
    nameInputs: (
      <>
        <TextField {...field('username')} label={t.username} />
        <div className="field-grid">
          <TextField {...field('firstName')} label={t.firstName} isOptional />
          <TextField {...field('lastName')} label={t.lastName} isOptional />
        </div>
      </>
    ),
    typeInputs: (
      <Loaded query={query}>
        {() => (
          <>
            {(types.length > 1 || !type) && (
              <SelectField
                name="type"
                label={t.type}
                hint={type && pluginText(type.description)}
                value={type?.id ?? typeForm.values.type ?? ''}
                onChange={(id) => typeForm.setValues({ type: id })}
                options={[
                  ...(type ? [] : [{ value: user?.type ?? '', label: user?.type ?? '' }]),
                  ...types.map(({ id, name }) => ({ value: id, label: pluginText(name) })),
                ]}
              />
            )}
            <SchemaFields
              key={type?.id}
              name="typeFields"
              schema={type?.fieldsSchema}
              sources={NAME_SOURCES}
              value={typeFields}
              onChange={typeForm.field('typeFields').onChange}
            />
          </>
        )}
      </Loaded>
    ),
    roleInputs: isSuperuser && (
      <>
        <CheckboxField {...field('isStaff')} label={t.staff} hint={t.staffHint} />
        <CheckboxField {...field('isSuperuser')} label={t.superuser} hint={t.superuserHint} />
      </>
    ),
  }
}

export function CreateUserDialog({ onClose }: { onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const [, navigate] = useLocation()
  const profile = useProfileForm()
  const { values, field } = useFields({ email: '', phone: '', password: '' })

  async function create() {
    const input = { ...profile.input, ...mapValues(values, (value) => value || undefined) }
    const { user } = await mutate(Create, { input })
    if (user) navigate(`/admin/users/${user.id}/account`)
  }

  return (
    <FormDialog
      title={t.newUser}
      size="wide"
      submitLabel={t.create}
      successMessage={t.created}
      onClose={onClose}
      onSubmit={create}
    >
      {profile.nameInputs}
      <div className="field-grid">
        <TextField {...field('email')} type="email" label={t.email} isOptional />
        <TextField {...field('phone')} type="tel" label={t.phone} isOptional />
      </div>
      <TextField
        {...field('password')}
        type="password"
        autoComplete="new-password"
        label={t.password}
        hint={t.noPasswordHint}
        isOptional
      />
      {profile.typeInputs}
      {profile.roleInputs}
    </FormDialog>
  )
}

export function EditUserDialog({ user, onClose }: { user: Profile; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const profile = useProfileForm(user)
  return (
    <FormDialog
      title={t.editUser}
      size="wide"
      submitLabel={t.save}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={() => save(Update, { input: { userId: user.id, ...profile.input } })}
    >
      {profile.nameInputs}
      {profile.typeInputs}
      {profile.roleInputs}
    </FormDialog>
  )
}
