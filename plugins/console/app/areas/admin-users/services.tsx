import { Plug } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Table } from '../../ui/table.tsx'
import { ServiceAccountStatus } from '../admin-services/status.tsx'
import { TaskButton } from '../admin-services/task-dialog.tsx'
import type { PersonData } from '../people/person.tsx'
import { ClosingFields } from '../services/closing.tsx'
import { texts } from './texts.ts'

export const UserServiceAccounts = graphql(
  `
    query AdminUserAccounts($id: ID, $manages: Boolean!) {
      user(id: $id) {
        serviceAccounts {
          service {
            id
            title
          }
          username
          nickname
          groups
          status
          closing {
            ...Closing
          }
          error @include(if: $manages)
          attempts @include(if: $manages)
          nextAttemptAt @include(if: $manages)
        }
      }
    }
  `,
  [ClosingFields],
)

export function ServicesTab({ user: { id } }: { user: PersonData }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const pluginText = usePluginText()
  const canManage = useViewer().can('services.manage')
  const query = useQuery(UserServiceAccounts, { id, manages: canManage }, { refetchInterval: 10_000 })
  return (
    <Card flush>
      <Loaded query={query}>
        {({ user }) => (
          <Table
            label={t.services}
            rows={user?.serviceAccounts ?? []}
            rowKey={({ service }) => service.id}
            empty={<Empty icon={Plug} title={t.noAccounts} />}
            columns={[
              { header: t.service, cell: ({ service }) => pluginText(service.title) },
              {
                header: t.username,
                cell: ({ username, nickname }) => (
                  <>
                    {username}
                    <p className="note">{nickname}</p>
                  </>
                ),
              },
              { header: t.groups, cell: ({ groups }) => groups?.join(', ') },
              { header: t.status, cell: (account) => <ServiceAccountStatus {...account} /> },
              {
                header: t.actions,
                kind: 'actions',
                cell: ({ service }) =>
                  canManage && <TaskButton serviceId={service.id} getOwnerIds={() => [id]} />,
              },
            ]}
          />
        )}
      </Loaded>
    </Card>
  )
}
