import { History, UserMinus, UserPlus } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { useMembershipRefresh, type Queries } from '../people/membership-refresh.ts'
import { UserLink } from '../people/person.tsx'
import { texts } from './texts.ts'

const LatestChanges = graphql(`
  query LatestMoves($groupId: ID) {
    membershipChanges(groupId: $groupId, first: 8) {
      nodes {
        id
        createdAt
        joined
        reason: translatableReason {
          text
        }
        user {
          id
          username
        }
        group {
          name
        }
      }
    }
  }
`)

interface Props {
  readonly groupId?: string
  /** Other queries to reload when a membership changes. */
  readonly refresh: Queries
}

/** Shows the latest joins and leaves as they happen. */
export function MembershipFeed({ groupId, refresh }: Props) {
  const t = useTexts(texts)
  const query = useQuery(LatestChanges, { groupId })
  useMembershipRefresh([LatestChanges, ...refresh])

  return (
    <Card flush title={t.latest} description={t.latestHint}>
      <Loaded query={query}>
        {({ membershipChanges: { nodes } }) =>
          nodes.length === 0 ? (
            <Empty icon={History} title={t.noMoves} />
          ) : (
            <Rows>
              {nodes.map(({ id, createdAt, joined, reason, user, group }) => (
                <Row
                  key={id}
                  leading={
                    <span className="icon-tile" data-tone={joined ? 'success' : 'danger'}>
                      {joined ? <UserPlus /> : <UserMinus />}
                    </span>
                  }
                  title={
                    <span>
                      <UserLink user={user} /> {t.moved(joined, group.name)}
                    </span>
                  }
                >
                  <RelativeTime at={createdAt} /> · {reason.text}
                </Row>
              ))}
            </Rows>
          )
        }
      </Loaded>
    </Card>
  )
}
