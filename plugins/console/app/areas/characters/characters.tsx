import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useReturnWhen } from '../../shell/next-url.ts'
import { Card } from '../../ui/card.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { AddCharacter, useCharacterBackends } from './add-character.tsx'
import { CharacterList, OwnCharacters } from './character-list.tsx'
import { texts } from './texts.ts'

const Characters = graphql(
  `
    query MyCharacters {
      me {
        ...OwnCharacters
      }
    }
  `,
  [OwnCharacters],
)

export default function CharactersPage() {
  const t = useTexts(texts)
  const query = useQuery(Characters, {})
  const backends = useCharacterBackends()
  const willReturn = useReturnWhen(Boolean(query.data?.me?.mainCharacter))

  return (
    <>
      <PageHeader title={t.title} description={t.description} actions={<AddCharacter variant="primary" />} />
      {willReturn && <Notice>{t.mainNeeded}</Notice>}
      <Card flush>
        <Loaded query={query}>{({ me }) => me && <CharacterList user={me} />}</Loaded>
      </Card>
      {backends?.length === 0 && <p className="muted small">{t.cannotAdd}</p>}
    </>
  )
}
