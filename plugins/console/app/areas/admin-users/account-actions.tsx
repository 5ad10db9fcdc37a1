import { useLocation } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card } from '../../ui/card.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { useSave } from '../forecast/save.tsx'
import type { PersonData } from '../people/person.tsx'
import { texts } from './texts.ts'

const SetActive = graphql(
  `
    mutation AdminSetActive($input: SetUserActiveInput!) {
      setUserActive(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Delete = graphql(
  `
    mutation AdminDeleteUser($input: DeleteUserInput!) {
      deleteUser(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export function AccountActions({
  user: { id: userId, username, isActive },
  isHalfRegistered,
}: {
  user: PersonData
  isHalfRegistered: boolean
}) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const [, navigate] = useLocation()

  function renderButton(activates: boolean) {
    const [label, message] = activates ? [t.activate, t.activateMessage] : [t.deactivate, t.deactivateMessage]
    const question = { title: `${label} ${username}?`, message, label, isSafe: activates }
    return (
      <ActionButton
        size="small"
        successMessage={t.done}
        action={() => save(SetActive, { input: { userId, isActive: activates } }, question)}
      >
        {label}
      </ActionButton>
    )
  }

  async function deleteUser() {
    await save(
      Delete,
      { input: { userId } },
      { title: `${t.delete} ${username}?`, message: t.deleteMessage, label: t.delete },
    )
    navigate('/admin/users', { replace: true })
  }

  return (
    <Card title={t.access} flush>
      <Rows>
        <Row
          title={isActive ? t.isActive : isHalfRegistered ? t.isHalfRegistered : t.isInactive}
          actions={
            <>
              {!isActive && renderButton(true)}
              {(isActive || isHalfRegistered) && renderButton(false)}
            </>
          }
        />
        <Row
          title={t.deleteAccount}
          actions={
            <ActionButton size="small" variant="danger" successMessage={t.deleted} action={deleteUser}>
              {t.delete}
            </ActionButton>
          }
        />
      </Rows>
    </Card>
  )
}
