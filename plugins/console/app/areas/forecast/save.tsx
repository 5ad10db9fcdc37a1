import { use } from 'react'
import { Cancellation } from '../../api/action.ts'
import type { Operation } from '../../api/graphql.ts'
import { sendMutation, type Payload } from '../../api/request.ts'
import { useViewer } from '../../shell/session.ts'
import type { Confirmation } from '../../ui/action-button.tsx'
import { AskContext } from './ask.tsx'
import { ReviewDialog } from './dialog.tsx'
import { loadForecast, type Edit, type Forecast } from './load.ts'

/** Returns a function that asks from within an action, and ends the action unless the user agrees. */
export function useConfirm() {
  const ask = use(AskContext)
  return async (confirmation: Confirmation | undefined, forecast?: Forecast): Promise<void> => {
    const isConfirmed = await ask((answer) => (
      <ReviewDialog forecast={forecast} confirmation={confirmation} onAnswer={answer} />
    ))
    if (!isConfirmed) throw new Cancellation()
  }
}

/**
 * Returns a function that shows the forecast of an edit, and waits until the user agrees. It asks only if somebody
 * is affected, if the forecast has failed, or if there is a `confirmation`, which goes into the same dialog.
 */
export function useReview() {
  const viewer = useViewer()
  const confirm = useConfirm()
  return async (edit: Edit, confirmation?: Confirmation): Promise<void> => {
    const forecast = await loadForecast(viewer, edit)
    if (confirmation || forecast?.failure || forecast?.counts.length || forecast?.adoptions?.length)
      await confirm(confirmation, forecast)
  }
}

/** Returns what takes the place of `mutate` for a mutation that has a forecast. See `useReview`. */
export function useSave() {
  const review = useReview()
  return async <Data extends Record<string, Payload>, Variables extends { input: unknown }>(
    operation: Operation<Data, Variables>,
    variables: NoInfer<Variables>,
    confirmation?: Confirmation,
  ) => {
    await review({ operation, input: variables.input }, confirmation)
    return sendMutation(operation, variables)
  }
}
