import { graphql } from '../../api/graphql.ts'
import { ApiError, mutate, ProblemFields } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { useConfirm, useSave } from '../forecast/save.tsx'
import { isDecidable, loadEntries, type Entry } from './entries.ts'
import { useHoldTexts, type Hold } from './summary.tsx'
import { texts } from './texts.ts'

const Approve = graphql(
  `
    mutation ApproveHold($input: ApproveHoldInput!) {
      approveHold(input: $input) {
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
    mutation RejectHold($input: RejectHoldInput!) {
      rejectHold(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

interface Props {
  readonly hold: Hold
  /** If nobody is selected, a decision is for all who wait, or for all the rejected once nobody waits. */
  readonly selected: readonly Entry[]
  readonly onDecided: () => void
}

export function DecisionButtons({ hold, selected, onDecided }: Props) {
  const t = useTexts(texts)
  const wording = useHoldTexts()(hold)
  const save = useSave()
  const confirm = useConfirm()
  const isOpen = hold.status === 'OPEN'
  const isForAll = selected.length === 0
  const selectedWaiting = selected.filter(({ status }) => status === 'WAITING')

  async function prepareDecision(chosen: readonly Entry[]) {
    const entries = isForAll ? await loadEntries(hold.id, isOpen ? 'WAITING' : 'REJECTED') : chosen
    const userIds = entries.filter(isDecidable).map(({ user }) => user.id)
    if (userIds.length === 0) throw new ApiError([{ code: 'nobody_due', message: t.nobodyDue }])
    // A permission is granted to all members or to none.
    return { count: userIds.length, input: { id: hold.id, ...(hold.kind !== 'GRANT' && { userIds }) } }
  }

  async function approve() {
    const { count, input } = await prepareDecision(selected)
    await save(
      Approve,
      { input },
      { title: wording.approveTitle(count), message: wording.approveHint, label: t.approve },
    )
    onDecided()
  }

  async function reject() {
    const { count, input } = await prepareDecision(selectedWaiting)
    await confirm({
      title: wording.rejectTitle(count),
      message: wording.rejectHint,
      label: t.reject,
      isSafe: true,
    })
    await mutate(Reject, { input })
    onDecided()
  }

  return (
    <>
      {(isForAll ? isOpen : selectedWaiting.length > 0) && (
        <ActionButton action={reject} successMessage={t.rejected}>
          {isForAll ? t.rejectAll : t.rejectSelected(selectedWaiting.length)}
        </ActionButton>
      )}
      <ActionButton variant="danger" action={approve} successMessage={t.approved}>
        {isForAll ? (isOpen ? t.approveAll : t.approveRejected) : t.approveSelected(selected.length)}
      </ActionButton>
    </>
  )
}
