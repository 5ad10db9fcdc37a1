import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Pagination, usePaging } from '../../ui/pagination.tsx'
import { Table } from '../../ui/table.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { formatAffiliation, Person, PersonFields } from '../people/person.tsx'
import { POLLING } from './count.tsx'
import { DecisionButtons } from './decision-buttons.tsx'
import { RequestTabs } from './tabs.tsx'
import { texts } from './texts.ts'

const Requests = graphql(
  `
    query AltRemovalRequests($first: Int, $after: String) {
      altRemovalNeedsApproval
      altRemovalRequests(first: $first, after: $after) {
        nodes {
          createdAt
          user {
            ...Person
          }
          character {
            id
            name
            corporation {
              name
            }
            alliance {
              name
            }
          }
        }
        totalCount
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [PersonFields],
)
const Approve = graphql(
  `
    mutation ApproveAltRemoval($input: ApproveAltRemovalInput!) {
      approveAltRemoval(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Reject = graphql(
  `
    mutation RejectAltRemoval($input: RejectAltRemovalInput!) {
      rejectAltRemoval(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export default function AltRemovalList() {
  const t = useTexts(texts)
  const paging = usePaging()
  const query = useQuery(Requests, paging, { keepPrevious: true, ...POLLING })

  return (
    <>
      <PageHeader title={t.title} description={t.aboutAlts} />
      <RequestTabs />
      <Card flush>
        <Loaded query={query}>
          {({ altRemovalRequests, altRemovalNeedsApproval }) => (
            <>
              <Table
                label={t.altRemovals}
                rows={altRemovalRequests.nodes}
                rowKey={({ character }) => character.id}
                empty={<Empty title={t.none}>{!altRemovalNeedsApproval && t.noApprovalNeeded}</Empty>}
                columns={[
                  {
                    header: t.user,
                    cell: ({ user }) => <Person user={user} href={`/admin/users/${user.id}/characters`} />,
                  },
                  {
                    header: t.alt,
                    cell: ({ character }) => (
                      <>
                        {character.name}
                        <p className="note">{formatAffiliation(character)}</p>
                      </>
                    ),
                  },
                  { header: t.asked, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
                  {
                    header: t.decision,
                    kind: 'actions',
                    cell: ({ user, character: { id: characterId, name } }) => (
                      <DecisionButtons
                        username={user.username}
                        subject={name}
                        reasonHint={t.altReasonHint}
                        approve={() => mutate(Approve, { input: { characterId } })}
                        reject={(reason) => mutate(Reject, { input: { characterId, reason } })}
                      />
                    ),
                  },
                ]}
              />
              <Pagination paging={paging} connection={altRemovalRequests} />
            </>
          )}
        </Loaded>
      </Card>
    </>
  )
}
