import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { Card } from '../../ui/card.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { DateTime } from '../../ui/time.tsx'
import { formatAffiliation, UserLink } from '../people/person.tsx'
import { texts } from './texts.ts'

const Former = graphql(`
  query AdminFormerCharacters($id: ID) {
    user(id: $id) {
      formerCharacters {
        endedAt
        endedBy
        character {
          id
          name
          corporation {
            name
          }
          alliance {
            name
          }
          owner {
            id
            username
          }
        }
      }
    }
  }
`)

export function FormerCharacters({ userId }: { userId: string }) {
  const t = useTexts(texts)
  const query = useQuery(Former, { id: userId })
  if (query.data?.user?.formerCharacters.length === 0) return null
  return (
    <Card title={t.formerCharacters} flush>
      <Loaded query={query}>
        {({ user }) => (
          <Rows>
            {user?.formerCharacters.map(({ character, endedAt, endedBy }) => (
              <Row
                key={character.id}
                leading={<Avatar name={character.name} characterId={character.id} />}
                title={character.name}
              >
                <p>{formatAffiliation(character)}</p>
                <p>
                  {endedAt && endedBy ? (
                    <>
                      {t.removedBy(endedBy)} · <DateTime at={endedAt} />
                    </>
                  ) : (
                    t.removalUnknown
                  )}
                </p>
                {character.owner && (
                  <p>
                    {t.presentOwner} <UserLink user={character.owner} />
                  </p>
                )}
              </Row>
            ))}
          </Rows>
        )}
      </Loaded>
    </Card>
  )
}
