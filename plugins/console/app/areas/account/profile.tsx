import { mapValues } from 'es-toolkit'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Card, Facts } from '../../ui/card.tsx'
import { TextField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { asRecord, getProperties } from '../../ui/schema/json-schema.ts'
import { SchemaFields } from '../../ui/schema/schema-fields.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { UserPanels } from '../plugin-pages/panels.tsx'
import { AccountHeader } from './header.tsx'
import { texts } from './texts.ts'

const Profile = graphql(`
  query MyProfile {
    me {
      username
      firstName
      lastName
      type
      typeFields
      joinedAt
      lastLoginAt
      state {
        name
      }
    }
    userTypes {
      id
      isOpen
      fieldsSchema
    }
  }
`)

const UpdateProfile = graphql(
  `
    mutation UpdateProfile($input: UpdateProfileInput!) {
      updateProfile(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function ProfilePage() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const viewer = useViewer()
  const query = useQuery(Profile, {})
  return (
    <>
      <AccountHeader tab="profile" />
      <Loaded query={query}>
        {({ me, userTypes }) =>
          me && (
            <div className="columns">
              <Card title={t.details}>
                <Details
                  me={me}
                  schema={userTypes.find(({ id, isOpen }) => id === me.type && isOpen)?.fieldsSchema}
                />
              </Card>
              <Card title={t.about}>
                <Facts
                  facts={[
                    [t.username, me.username],
                    [t.state, me.state.name],
                    [t.joined, <RelativeTime key="joined" at={me.joinedAt} />],
                    [
                      t.lastLogin,
                      me.lastLoginAt ? <RelativeTime key="login" at={me.lastLoginAt} /> : t.never,
                    ],
                  ]}
                />
              </Card>
            </div>
          )
        }
      </Loaded>
      <UserPanels userId={viewer.id} />
    </>
  )
}

/** `schema` describes the fields of the user's type. It is undefined if the user may not edit those fields. */
function Details({ me, schema }: { me: NonNullable<ResultOf<typeof Profile>['me']>; schema: unknown }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { firstName, lastName } = me
  const { values, field } = useFields({ firstName, lastName, typeFields: asRecord(me.typeFields) })

  function save() {
    // The server keeps the old value of an omitted field, so an empty field is sent as null.
    const typeFields = schema
      ? mapValues(getProperties(schema), (_, key) => values.typeFields[key] ?? null)
      : undefined
    return mutate(UpdateProfile, { input: { ...values, typeFields } })
  }

  return (
    <Form submitLabel={t.save} successMessage={t.saved} onSubmit={save}>
      <TextField {...field('firstName')} label={t.firstName} autoComplete="given-name" isOptional />
      <TextField {...field('lastName')} label={t.lastName} autoComplete="family-name" isOptional />
      <SchemaFields {...field('typeFields')} schema={schema} />
    </Form>
  )
}
