import { UserPlus, Users } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_COMMUNITY, useViewer } from '../../shell/session.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { NamePicker } from '../../ui/name-picker.tsx'
import { Notice } from '../../ui/notice.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { Table } from '../../ui/table.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { canAddMembers, canOverseeGroup } from '../people/access.ts'
import { AddMember, RemoveMemberButton } from '../people/membership.tsx'
import { requirePicked, getUserSource } from '../people/name-sources.ts'
import { Person, PersonFields } from '../people/person.tsx'
import type { Group } from './summary.tsx'
import { texts } from './texts.ts'

export const Members = graphql(
  `
    query AdminGroupMembers($id: ID, $search: String, $decides: Boolean!, $first: Int, $after: String) {
      group(id: $id) {
        members(search: $search, first: $first, after: $after) {
          nodes {
            ...Person
          }
          totalCount
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
      groupRequests(groupId: $id, first: 1) @include(if: $decides) {
        totalCount
      }
    }
  `,
  [PersonFields],
)

function AddMemberDialog({ groupId, onClose }: { groupId: string; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const viewer = useViewer()
  const { values, field } = useFields<{ userId: string | null }>({ userId: null })
  return (
    <FormDialog
      title={t.addMember}
      submitLabel={t.add}
      successMessage={t.added}
      onClose={onClose}
      onSubmit={() =>
        mutate(AddMember, { input: { groupId, userId: requirePicked(values.userId, 'userId') } })
      }
    >
      <NamePicker
        {...field('userId')}
        label={t.user}
        hint={!viewer.can(...SEE_COMMUNITY) && t.exactName}
        source={getUserSource(viewer)}
      />
    </FormDialog>
  )
}

export function MembersTab({ group }: { group: Group }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const viewer = useViewer()
  const canDecide = canOverseeGroup(viewer, group)
  const paging = usePaging()
  const [search, setSearch] = useUrlState('search')
  const query = useQuery(
    Members,
    { id: group.id, search, decides: canDecide, ...paging },
    { keepPrevious: true },
  )
  const waitingCount = query.data?.groupRequests?.totalCount ?? 0
  return (
    <>
      {waitingCount > 0 && (
        <Notice
          action={
            <LinkButton size="small" href={`/admin/requests?group=${group.id}`}>
              {t.review}
            </LinkButton>
          }
        >
          {t.waiting(waitingCount)}
        </Notice>
      )}
      <div className="row spread">
        <SearchField label={t.searchMembers} value={search} onChange={setSearch} />
        {canAddMembers(viewer, group) && !group.organization && (
          <DialogButton
            variant="primary"
            icon={UserPlus}
            dialog={(close) => <AddMemberDialog groupId={group.id} onClose={close} />}
          >
            {t.addMember}
          </DialogButton>
        )}
      </div>
      <Card flush>
        <Loaded query={query}>
          {({ group: found }) =>
            found && (
              <>
                <Table
                  label={t.members}
                  rows={found.members.nodes}
                  rowKey={({ id }) => id}
                  empty={<Empty icon={Users} title={search ? t.nothingFound : t.noMembers} />}
                  columns={[
                    {
                      header: t.user,
                      cell: (user) => (
                        <Person user={user} href={`/admin/users/${user.id}?group=${group.id}`} />
                      ),
                    },
                    { header: t.alliance, cell: ({ mainCharacter }) => mainCharacter?.alliance?.name },
                    { header: t.state, cell: ({ state }) => state.name },
                    {
                      header: t.actions,
                      kind: 'actions',
                      cell: (user) =>
                        canDecide && !group.organization && <RemoveMemberButton group={group} user={user} />,
                    },
                  ]}
                />
                <Pagination paging={paging} connection={found.members} />
              </>
            )
          }
        </Loaded>
      </Card>
    </>
  )
}
