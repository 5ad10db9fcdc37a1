import { KeyRound } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { Table } from '../../ui/table.tsx'
import { PermissionName } from '../admin-permissions/catalogue.tsx'
import { GrantsCard } from '../admin-permissions/grants-card.tsx'
import { PermissionSources } from '../admin-permissions/permission-sources.tsx'
import type { PersonData } from '../people/person.tsx'
import { texts } from './texts.ts'

export const UserPermissions = graphql(`
  query UserPermissionSources($id: ID, $private: Boolean!) {
    user(id: $id) {
      ownPermissions
      state {
        id
        name
        permissions
      }
      isSuperuser @include(if: $private)
      permissions @include(if: $private)
      groups @include(if: $private) {
        id
        name
        permissions
      }
    }
  }
`)

export function PermissionsTab({ user: { id, isActive } }: { user: PersonData }) {
  const t = useTexts(texts)
  const query = useQuery(UserPermissions, { id, private: useViewer().can(...SEE_USERS) })
  return (
    <Loaded query={query}>
      {({ user }) =>
        user && (
          <>
            {!isActive && <Notice tone="warning">{t.inactiveHasNoPermissions}</Notice>}
            <GrantsCard title={t.ownPermissions} kind="user" id={id} granted={user.ownPermissions} />
            {user.permissions && (
              <Card title={t.inEffect} description={t.inEffectHint} flush>
                <Table
                  label={t.inEffect}
                  rows={user.permissions}
                  rowKey={(name) => name}
                  empty={<Empty icon={KeyRound} title={t.noPermissions} />}
                  columns={[
                    { header: t.permission, cell: (name) => <PermissionName name={name} /> },
                    { header: t.by, cell: (name) => <PermissionSources permission={name} user={user} /> },
                  ]}
                />
              </Card>
            )}
          </>
        )
      }
    </Loaded>
  )
}
