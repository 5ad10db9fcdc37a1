import { lazy, Suspense, useState, type ReactNode } from 'react'
import { useAction } from '../api/action.ts'
import { useProblemText } from '../i18n/problems.ts'
import { Button, type ButtonProps } from './button.tsx'
import { useToast } from './toast.tsx'

const FormDialog = lazy(async () => ({ default: (await import('./dialog.tsx')).FormDialog }))

export interface Confirmation {
  readonly title: string
  readonly message: ReactNode
  /** The text of the confirm button, which is red unless `isSafe` is set. */
  readonly label: string
  readonly isSafe?: boolean
}

interface Props extends Omit<ButtonProps, 'onPress' | 'isPending'> {
  readonly action: () => unknown
  /** The toast to show on success. */
  readonly successMessage?: string
  /** Asks for confirmation first, which every destructive action must do, here or by way of `useSave`. */
  readonly confirm?: Confirmation
}

/**
 * A button that runs a mutation. It is busy while the mutation runs, shows any error as a toast, and reloads the
 * queries on the screen.
 */
export function ActionButton({ action, successMessage, confirm, ...props }: Props) {
  const { run, isPending } = useAction()
  const [isConfirming, setConfirming] = useState(false)
  const problemText = useProblemText()
  const toast = useToast()

  async function handlePress() {
    if (confirm) return setConfirming(true)
    const problems = await run(action)
    if (!problems) return
    if (problems.length > 0) toast(problems.map(problemText).join(' '), 'danger')
    else if (successMessage) toast(successMessage)
  }

  return (
    <>
      <Button {...props} isPending={isPending} onPress={() => void handlePress()} />
      {isConfirming && confirm && (
        <Suspense>
          <FormDialog
            role="alertdialog"
            title={confirm.title}
            submitLabel={confirm.label}
            isDestructive={!confirm.isSafe}
            successMessage={successMessage}
            onSubmit={action}
            onClose={() => setConfirming(false)}
          >
            <div className="muted">{confirm.message}</div>
          </FormDialog>
        </Suspense>
      )}
    </>
  )
}
