import { Check } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { texts } from './texts.ts'

const Approve = graphql(
  `
    mutation ApproveRequest($input: ApproveGroupRequestInput!) {
      approveGroupRequest(input: $input) {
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
    mutation RejectRequest($input: RejectGroupRequestInput!) {
      rejectGroupRequest(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

interface Props {
  readonly id: string
  readonly username: string
}

function RejectDialog({ id, username, onClose }: Props & { onClose: () => void }) {
  const t = useTexts(texts)
  const { values, field } = useFields({ reason: '' })
  return (
    <FormDialog
      title={t.rejectTitle(username)}
      submitLabel={t.reject}
      successMessage={t.rejected}
      isDestructive
      onClose={onClose}
      onSubmit={() => mutate(Reject, { input: { id, ...values } })}
    >
      <TextField {...field('reason')} label={t.reason} hint={t.reasonHint} isOptional />
    </FormDialog>
  )
}

export function RequestDecisionButtons({ id, username }: Props) {
  const t = useTexts(texts)
  return (
    <>
      <ActionButton
        size="small"
        variant="primary"
        icon={Check}
        aria-label={`${t.approve}: ${username}`}
        successMessage={t.approved}
        action={() => mutate(Approve, { input: { id } })}
      >
        {t.approve}
      </ActionButton>
      <DialogButton
        size="small"
        aria-label={`${t.reject}: ${username}`}
        dialog={(close) => <RejectDialog id={id} username={username} onClose={close} />}
      >
        {t.reject}
      </DialogButton>
    </>
  )
}
