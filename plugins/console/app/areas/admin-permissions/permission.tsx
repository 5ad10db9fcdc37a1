import { Plus } from 'lucide-react'
import { Link, useParams } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { NAME_SOURCES, type Named } from '../../api/name-sources.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { SelectField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { NamePicker } from '../../ui/name-picker.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { HoldNotices } from '../admin-holds/notices.tsx'
import { requirePicked } from '../people/name-sources.ts'
import { usePermissionDescription } from './catalogue.tsx'
import { useChangeGrants, type GranteeKind } from './grants.ts'
import { Holders } from './holders.tsx'
import { texts } from './texts.ts'

const Permission = graphql(`
  query AdminPermission($name: String, $seesUsers: Boolean!, $first: Int, $after: String) {
    permissions(search: $name, first: 20) {
      nodes {
        name
        description
        states {
          id
          name
        }
        groups {
          id
          name
        }
        users(first: $first, after: $after) @include(if: $seesUsers) {
          nodes {
            id
            name: username
          }
          totalCount
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  }
`)

const KINDS = ['group', 'state', 'user'] as const

function GrantDialog({ name, onClose }: { name: string; onClose: () => void }) {
  const t = useTexts(texts)
  const changeGrants = useChangeGrants()
  const { values, field, setValues } = useFields<{ kind: GranteeKind; id: string | null }>({
    kind: 'group',
    id: null,
  })
  return (
    <FormDialog
      title={`${t.grant}: ${name}`}
      submitLabel={t.grant}
      onClose={onClose}
      onSubmit={() =>
        changeGrants(values.kind, requirePicked(values.id, 'id'), { add: [name], successMessage: t.granted })
      }
    >
      <SelectField
        {...field('kind')}
        label={t.toWhom}
        onChange={(kind) => setValues({ kind, id: null })}
        options={KINDS.map((value) => ({ value, label: t.kinds[value] }))}
      />
      <NamePicker
        key={values.kind}
        {...field('id')}
        label={t.kinds[values.kind]}
        source={NAME_SOURCES[values.kind]}
      />
    </FormDialog>
  )
}

export default function PermissionPage() {
  const t = useTexts(texts)
  const { can } = useViewer()
  const changeGrants = useChangeGrants()
  const describe = usePermissionDescription()
  const { name = '' } = useParams()
  const canSeeUsers = can(...SEE_USERS, 'permissions.grant')
  const canGrant = can('permissions.grant') && can(name)
  const paging = usePaging(25, 'users')
  const query = useQuery(Permission, { name, seesUsers: canSeeUsers, ...paging })

  const renderRows = (kind: GranteeKind, grantees: readonly Named[]) =>
    grantees.map((grantee) => (
      <Row
        key={grantee.id}
        title={
          <>
            <Link href={`/admin/${kind}s/${grantee.id}`}>{grantee.name}</Link> <Badge>{t.kinds[kind]}</Badge>
          </>
        }
        actions={
          canGrant && (
            <ActionButton
              size="small"
              aria-label={`${t.revoke}: ${grantee.name}`}
              action={() =>
                changeGrants(kind, grantee.id, {
                  remove: [name],
                  successMessage: t.revoked,
                  confirmation: {
                    title: t.revokeTitle(name, grantee.name),
                    message: t.revokeMessage,
                    label: t.revoke,
                  },
                })
              }
            >
              {t.revoke}
            </ActionButton>
          )
        }
      />
    ))

  return (
    <Loaded query={query}>
      {({ permissions }) => {
        const permission = permissions.nodes.find((each) => each.name === name)
        if (!permission) return <NotFound />
        const { states, groups, users } = permission
        return (
          <>
            <PageHeader
              title={name}
              description={describe(permission)}
              back={{ href: '/admin/permissions', title: t.title }}
              actions={
                canGrant && (
                  <DialogButton
                    variant="primary"
                    icon={Plus}
                    dialog={(close) => <GrantDialog name={name} onClose={close} />}
                  >
                    {t.grant}
                  </DialogButton>
                )
              }
            />
            <HoldNotices concerns={({ kind }) => kind === 'GRANT'} />
            <Card title={t.grantedTo} flush>
              {states.length + groups.length + (users?.totalCount ?? 0) === 0 && (
                <Empty title={canSeeUsers ? t.toNobody : t.toNoGroup} />
              )}
              <Rows>
                {renderRows('state', states)}
                {renderRows('group', groups)}
                {renderRows('user', users?.nodes ?? [])}
              </Rows>
              {users && <Pagination paging={paging} parameter="users" connection={users} />}
            </Card>
            {canSeeUsers && <Holders name={name} />}
          </>
        )
      }}
    </Loaded>
  )
}
