import { Plus, UserRound } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Avatar } from '../../ui/avatar.tsx'
import { Badge } from '../../ui/badge.tsx'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { NamePicker } from '../../ui/name-picker.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { useSave } from '../forecast/save.tsx'
import { CHARACTERS, requirePicked } from '../people/name-sources.ts'
import { formatAffiliation, type PersonData } from '../people/person.tsx'
import { FormerCharacters } from './former-characters.tsx'
import { texts } from './texts.ts'

const Characters = graphql(`
  query AdminCharacters($id: ID) {
    user(id: $id) {
      characters {
        id
        name
        corporation {
          name
        }
        alliance {
          name
        }
        removalRequest {
          createdAt
        }
        ownershipHistory {
          user {
            id
            username
          }
        }
      }
    }
  }
`)
const SetMain = graphql(
  `
    mutation AdminSetMain($input: SetMainCharacterInput!) {
      setMainCharacter(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const SetOwner = graphql(
  `
    mutation AdminSetOwner($input: UpdateCharacterInput!) {
      updateCharacter(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

function AttachDialog({ ownerId, onClose }: { ownerId: string; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const { values, field } = useFields<{ id: string | null }>({ id: null })
  return (
    <FormDialog
      title={t.attach}
      submitLabel={t.add}
      successMessage={t.done}
      onClose={onClose}
      onSubmit={() => save(SetOwner, { input: { id: requirePicked(values.id, 'id'), ownerId } })}
    >
      <NamePicker {...field('id')} label={t.character} hint={t.attachHint} source={CHARACTERS} />
    </FormDialog>
  )
}

export const CharactersTab = ({ user }: { user: PersonData }) => (
  <>
    <CurrentCharacters user={user} />
    <FormerCharacters userId={user.id} />
  </>
)

function CurrentCharacters({ user }: { user: PersonData }) {
  const t = useTexts(texts)
  const save = useSave()
  const canManage = useViewer().can('characters.manage')
  const query = useQuery(Characters, { id: user.id })
  return (
    <Card
      title={t.characters}
      flush
      actions={
        canManage && (
          <DialogButton
            size="small"
            icon={Plus}
            dialog={(close) => <AttachDialog ownerId={user.id} onClose={close} />}
          >
            {t.attach}
          </DialogButton>
        )
      }
    >
      <Loaded query={query}>
        {({ user: found }) =>
          found?.characters.length ? (
            <Rows>
              {found.characters.map((character) => {
                const { id, name } = character
                const isMain = id === user.mainCharacter?.id
                const formerOwners = new Set(
                  character.ownershipHistory.flatMap(({ user: owner }) =>
                    owner.id === user.id ? [] : owner.username,
                  ),
                )
                return (
                  <Row
                    key={id}
                    leading={<Avatar name={name} characterId={id} />}
                    title={
                      <>
                        {name} {isMain && <Badge tone="accent">{t.main}</Badge>}
                        {character.removalRequest && <Badge tone="warning">{t.removalRequested}</Badge>}
                      </>
                    }
                    actions={
                      canManage && (
                        <>
                          {!isMain && (
                            <ActionButton
                              size="small"
                              aria-label={`${t.makeMain}: ${name}`}
                              successMessage={t.done}
                              action={() =>
                                save(
                                  SetMain,
                                  { input: { userId: user.id, characterId: id } },
                                  {
                                    title: `${t.makeMain}: ${name}`,
                                    message: t.makeMainMessage,
                                    label: t.makeMain,
                                    isSafe: true,
                                  },
                                )
                              }
                            >
                              {t.makeMain}
                            </ActionButton>
                          )}
                          <ActionButton
                            size="small"
                            aria-label={`${t.detach}: ${name}`}
                            successMessage={t.done}
                            action={() =>
                              save(
                                SetOwner,
                                { input: { id, ownerId: null } },
                                {
                                  title: `${t.detach}: ${name}`,
                                  message: isMain ? t.detachMainMessage : t.detachMessage,
                                  label: t.detach,
                                },
                              )
                            }
                          >
                            {t.detach}
                          </ActionButton>
                        </>
                      )
                    }
                  >
                    <p>{formatAffiliation(character)}</p>
                    {formerOwners.size > 0 && <p>{t.formerOwners([...formerOwners].join(', '))}</p>}
                  </Row>
                )
              })}
            </Rows>
          ) : (
            <Empty icon={UserRound} title={t.noCharacters} />
          )
        }
      </Loaded>
    </Card>
  )
}
