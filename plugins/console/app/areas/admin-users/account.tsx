import { Pencil } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Card, Facts } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { asRecord, humanize, getProperties } from '../../ui/schema/json-schema.ts'
import { DateTime, RelativeTime } from '../../ui/time.tsx'
import type { PersonData } from '../people/person.tsx'
import { AccountActions } from './account-actions.tsx'
import { ContactFields, Contacts } from './contacts.tsx'
import { LoginFields, Logins } from './logins.tsx'
import { usePlaceholders } from './placeholders.tsx'
import { EditUserDialog, ProfileFields } from './profile-forms.tsx'
import { texts } from './texts.ts'

const Account = graphql(
  `
    query AdminAccount($id: ID) {
      userTypes {
        id
        name
        fieldsSchema
      }
      loginBackends {
        id
        title
      }
      user(id: $id) {
        realName
        joinedAt
        lastLoginAt
        activationDueAt
        isHalfRegistered
        ...AdminProfile
        ...AdminContacts
        ...AdminLogins
      }
    }
  `,
  [ProfileFields, ContactFields, LoginFields],
)

export function AccountTab({ user: person }: { user: PersonData }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const pluginText = usePluginText()
  const canManage = useViewer().can('users.manage')
  const query = useQuery(Account, { id: person.id })
  usePlaceholders([Account])
  const formatValue = (value: unknown) =>
    typeof value === 'string'
      ? value
      : typeof value === 'boolean'
        ? value
          ? t.yes
          : t.no
        : JSON.stringify(value)

  return (
    <Loaded query={query}>
      {({ user, userTypes, loginBackends }) => {
        if (!user) return null
        const type = userTypes.find(({ id }) => id === user.type)
        const properties = getProperties(type?.fieldsSchema)
        return (
          <>
            {user.activationDueAt && (
              <Notice tone="warning" title={t.notActivated}>
                {t.deletedAt} <DateTime at={user.activationDueAt} />
              </Notice>
            )}
            <Card
              title={t.profile}
              actions={
                canManage && (
                  <DialogButton
                    size="small"
                    icon={Pencil}
                    dialog={(close) => <EditUserDialog user={user} onClose={close} />}
                  >
                    {t.editUser}
                  </DialogButton>
                )
              }
            >
              <Facts
                facts={[
                  [t.realName, user.realName || '—'],
                  [t.type, type ? pluginText(type.name) : user.type],
                  [t.rank, user.isSuperuser ? t.superuser : user.isStaff ? t.staff : t.user],
                  [t.joinedAt, <RelativeTime key="joined" at={user.joinedAt} />],
                  [
                    t.lastLogin,
                    user.lastLoginAt ? <RelativeTime key="login" at={user.lastLoginAt} /> : t.never,
                  ],
                  ...Object.entries(asRecord(user.typeFields)).map(
                    ([key, value]) =>
                      [pluginText(properties[key]?.title ?? humanize(key)), formatValue(value)] as const,
                  ),
                ]}
              />
            </Card>
            <div className="columns">
              <div className="stack">
                <Contacts user={user} />
                {canManage && <AccountActions user={person} isHalfRegistered={user.isHalfRegistered} />}
              </div>
              <Logins user={user} backends={loginBackends} />
            </div>
          </>
        )
      }}
    </Loaded>
  )
}
