import { compact, partition } from 'es-toolkit'
import { Clock, Contact, Star, Trash2 } from 'lucide-react'
import { Link } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Avatar } from '../../ui/avatar.tsx'
import { Badge } from '../../ui/badge.tsx'
import { Empty } from '../../ui/empty.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { texts } from './texts.ts'

export const OwnCharacters = graphql(`
  fragment OwnCharacters on User {
    mainCharacter {
      id
    }
    characters {
      id
      name
      corporation {
        name
      }
      alliance {
        name
      }
      faction {
        name
      }
      removalRequest {
        createdAt
      }
    }
  }
`)

const ChangeMain = graphql(
  `
    mutation ChangeMain($characterId: ID!) {
      changeMainCharacter(input: { characterId: $characterId }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const RemoveCharacter = graphql(
  `
    mutation RemoveOwnCharacter($characterId: ID!) {
      removeCharacter(input: { characterId: $characterId }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const WithdrawRemoval = graphql(
  `
    mutation WithdrawAltRemoval($characterId: ID!) {
      withdrawAltRemoval(input: { characterId: $characterId }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const RemovalPolicy = graphql(`
  query AltRemovalPolicy {
    altRemovalNeedsApproval
  }
`)

type User = ResultOf<typeof OwnCharacters>
type Character = User['characters'][number]

export const formatAffiliation = ({ corporation, alliance, faction }: Character): string =>
  compact([corporation.name, alliance?.name, faction?.name]).join(' · ')

/**
 * Lists the characters with the main character first. With a `limit`, the list is a summary and has no remove
 * buttons.
 */
export function CharacterList({ user, limit }: { user: User; limit?: number }) {
  const t = useTexts(texts)
  const isMain = ({ id }: Character) => id === user.mainCharacter?.id
  const all = partition(user.characters, isMain).flat()
  const shown = all.slice(0, limit)
  if (all.length === 0) return <Empty icon={Contact} title={t.none} />

  return (
    <Rows>
      {shown.map((character) => (
        <Row
          key={character.id}
          leading={<Avatar name={character.name} characterId={character.id} />}
          title={
            <>
              {character.name}
              {isMain(character) && (
                <Badge tone="accent" icon={Star}>
                  {t.main}
                </Badge>
              )}
              {character.removalRequest && (
                <Badge tone="warning" icon={Clock}>
                  {t.removalRequested}
                </Badge>
              )}
            </>
          }
          actions={!isMain(character) && <AltActions character={character} canRemove={limit === undefined} />}
        >
          <p>{formatAffiliation(character)}</p>
          {character.removalRequest && <p>{t.removalWaits}</p>}
        </Row>
      ))}
      {all.length > shown.length && (
        <Row title={<Link href="/characters">{t.more(all.length - shown.length)}</Link>} />
      )}
    </Rows>
  )
}

function AltActions({ character, canRemove }: { character: Character; canRemove: boolean }) {
  const t = useTexts(texts)
  const { id: characterId, name, removalRequest } = character
  if (removalRequest) {
    return (
      <ActionButton
        size="small"
        aria-label={`${t.withdraw}: ${name}`}
        action={() => mutate(WithdrawRemoval, { characterId })}
        successMessage={t.withdrawn}
      >
        {t.withdraw}
      </ActionButton>
    )
  }
  return (
    <>
      <ActionButton
        size="small"
        confirm={{
          title: t.makeMainTitle(name),
          message: t.makeMainMessage,
          label: t.makeMain,
          isSafe: true,
        }}
        action={() => mutate(ChangeMain, { characterId })}
        successMessage={t.madeMain(name)}
      >
        {t.makeMain}
      </ActionButton>
      {canRemove && <RemoveButton character={character} />}
    </>
  )
}

function RemoveButton({ character: { id: characterId, name } }: { character: Character }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const needsApproval = useQuery(RemovalPolicy, {}).data?.altRemovalNeedsApproval
  if (needsApproval === undefined) return null
  return (
    <ActionButton
      size="small"
      variant="quiet"
      icon={Trash2}
      aria-label={t.removeNamed(name)}
      confirm={
        needsApproval
          ? { title: t.requestTitle(name), message: t.requestMessage, label: t.sendRequest, isSafe: true }
          : { title: t.removeTitle(name), message: t.removeMessage, label: t.remove }
      }
      action={() => mutate(RemoveCharacter, { characterId })}
      successMessage={needsApproval ? t.requestSent : t.removed(name)}
    />
  )
}
