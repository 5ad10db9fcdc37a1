import { graphql } from '../../api/graphql.ts'
import type { Named } from '../../api/name-sources.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { texts } from './texts.ts'

export const AddMember = graphql(
  `
    mutation AdminAddMember($input: AddGroupMemberInput!) {
      addGroupMember(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const RemoveMember = graphql(
  `
    mutation AdminRemoveMember($input: RemoveGroupMemberInput!) {
      removeGroupMember(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export function RemoveMemberButton({
  group,
  user,
}: {
  group: Named
  user: { id: string; username: string }
}) {
  const t = useTexts(texts)
  return (
    <ActionButton
      size="small"
      aria-label={`${t.remove}: ${user.username}`}
      successMessage={t.removed}
      confirm={{ title: t.removeTitle(user.username, group.name), message: t.removeMessage, label: t.remove }}
      action={() => mutate(RemoveMember, { input: { groupId: group.id, userId: user.id } })}
    >
      {t.remove}
    </ActionButton>
  )
}
