import { Clock, Compass, TriangleAlert, UsersRound } from 'lucide-react'
import { Link } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { Badge } from '../../ui/badge.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { AddCharacter } from '../characters/add-character.tsx'
import { formatAffiliation, CharacterList, OwnCharacters } from '../characters/character-list.tsx'
import { useOwnMembershipRefresh } from '../groups/membership-refresh.ts'
import { NotificationFields, NotificationList } from '../notifications/notification-list.tsx'
import { AddressPrompt, AddressFields } from './address-prompt.tsx'
import { GraceFields, GraceWarning } from './grace-warning.tsx'
import { texts } from './texts.ts'

const MAX_CHARACTERS_SHOWN = 5

const Overview = graphql(
  `
    query Home($isSuperuser: Boolean!) {
      users(first: 0) @include(if: $isSuperuser) {
        totalCount
      }
      me {
        ...OwnCharacters
        ...OwnAddresses
        groups {
          id
          name
          description
        }
        groupRequests {
          id
        }
        gracePeriods {
          ...OwnGrace
        }
      }
      accountOptions {
        sendsLinksTo
      }
      notifications(first: 4) {
        nodes {
          ...OwnNotification
        }
      }
    }
  `,
  [OwnCharacters, AddressFields, GraceFields, NotificationFields],
)

type Me = NonNullable<ResultOf<typeof Overview>['me']>

export default function Home() {
  const t = useTexts(texts)
  const { displayName, state, mainCharacter, isSuperuser } = useViewer()
  const query = useQuery(Overview, { isSuperuser })
  const main = query.data?.me?.characters.find(({ id }) => id === mainCharacter?.id)
  useOwnMembershipRefresh(Overview)

  return (
    <>
      <PageHeader
        title={displayName}
        leading={<Avatar name={displayName} characterId={mainCharacter?.id} size="large" />}
        description={
          <div className="row">
            <Badge tone="accent">
              {t.state}: {state.name}
            </Badge>
            {main && formatAffiliation(main)}
          </div>
        }
      />
      <Loaded query={query}>
        {({ me, users, accountOptions, notifications }) =>
          me && (
            <>
              {users?.totalCount === 1 && (
                <Notice
                  icon={Compass}
                  title={t.alone}
                  action={
                    <LinkButton variant="primary" href="/admin">
                      {t.setUp}
                    </LinkButton>
                  }
                >
                  {t.aloneHint}
                </Notice>
              )}
              {me.gracePeriods.map((grace) => (
                <GraceWarning key={`${grace.smartGroup.id} ${grace.filter.id}`} grace={grace} />
              ))}
              <AddressPrompt user={me} canVerify={accountOptions.sendsLinksTo.includes('email')} />
              <div className="columns">
                <div className="stack">
                  <Card
                    flush
                    title={t.characters}
                    actions={
                      <>
                        <AddCharacter size="small" />
                        <LinkButton size="small" href="/characters">
                          {t.manage}
                        </LinkButton>
                      </>
                    }
                  >
                    <CharacterList user={me} limit={MAX_CHARACTERS_SHOWN} />
                  </Card>
                  <OwnGroups me={me} />
                </div>
                <Card
                  flush
                  title={t.notifications}
                  actions={
                    <LinkButton size="small" href="/notifications">
                      {t.seeAll}
                    </LinkButton>
                  }
                >
                  <NotificationList notifications={notifications.nodes} />
                </Card>
              </div>
            </>
          )
        }
      </Loaded>
    </>
  )
}

function OwnGroups({ me: { groups, groupRequests, gracePeriods } }: { me: Me }) {
  const t = useTexts(texts)
  const isAtRisk = (id: string) => gracePeriods.some(({ smartGroup }) => smartGroup.id === id)
  return (
    <Card
      flush
      title={t.groups}
      actions={
        <LinkButton size="small" href="/groups">
          {t.browse}
        </LinkButton>
      }
    >
      {groups.length + groupRequests.length === 0 ? (
        <Empty icon={UsersRound} title={t.noGroups} />
      ) : (
        <Rows>
          {groups.map(({ id, name }) => (
            <Row
              key={id}
              title={<Link href={`/groups/${id}`}>{name}</Link>}
              actions={
                isAtRisk(id) && (
                  <Badge tone="warning" icon={TriangleAlert}>
                    {t.atRisk}
                  </Badge>
                )
              }
            />
          ))}
          {groupRequests.length > 0 && (
            <Row
              leading={<Clock className="muted" />}
              title={<Link href="/groups?show=mine">{t.waiting(groupRequests.length)}</Link>}
            />
          )}
        </Rows>
      )}
    </Card>
  )
}
