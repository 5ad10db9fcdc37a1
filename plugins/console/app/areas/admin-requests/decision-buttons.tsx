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
  readonly username: string
  /** What tells these buttons from those of other requests, for a screen reader. */
  readonly subject: string
  readonly reasonHint: string
  readonly approve: () => Promise<unknown>
  readonly reject: (reason: string) => Promise<unknown>
}

function RejectDialog({ username, reasonHint, reject, onClose }: Props & { onClose: () => void }) {
  const t = useTexts(texts)
  const { values, field } = useFields({ reason: '' })
  return (
    <FormDialog
      title={t.rejectTitle(username)}
      submitLabel={t.reject}
      successMessage={t.rejected}
      isDestructive
      onClose={onClose}
      onSubmit={() => reject(values.reason)}
    >
      <TextField {...field('reason')} label={t.reason} hint={reasonHint} isOptional />
    </FormDialog>
  )
}

export function DecisionButtons(props: Props) {
  const t = useTexts(texts)
  return (
    <>
      <ActionButton
        size="small"
        variant="primary"
        icon={Check}
        aria-label={`${t.approve}: ${props.subject}`}
        successMessage={t.approved}
        action={props.approve}
      >
        {t.approve}
      </ActionButton>
      <DialogButton
        size="small"
        aria-label={`${t.reject}: ${props.subject}`}
        dialog={(close) => <RejectDialog {...props} onClose={close} />}
      >
        {t.reject}
      </DialogButton>
    </>
  )
}

export function RequestDecisionButtons({ id, username }: { id: string; username: string }) {
  const t = useTexts(texts)
  return (
    <DecisionButtons
      username={username}
      subject={username}
      reasonHint={t.reasonHint}
      approve={() => mutate(Approve, { input: { id } })}
      reject={(reason) => mutate(Reject, { input: { id, reason } })}
    />
  )
}
