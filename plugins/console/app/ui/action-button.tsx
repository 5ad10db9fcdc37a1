import { lazy, Suspense, useState, type ReactNode } from 'react'
import { useAction } from '../api/action.ts'
import { useProblemText } from '../i18n/problems.ts'
import { Button, type ButtonProps } from './button.tsx'
import { useToast } from './toast.tsx'

const FormDialog = lazy(async () => ({ default: (await import('./dialog.tsx')).FormDialog }))

interface Props extends Omit<ButtonProps, 'onPress' | 'isPending'> {
  readonly action: () => unknown
  /** The toast to show on success. */
  readonly done?: string
  /**
   * Asks for confirmation first, which every destructive action must do. `label` is the text of the confirm button,
   * which is red unless `isSafe` is set.
   */
  readonly confirm?: { title: string; message: ReactNode; label: string; isSafe?: boolean }
}

/**
 * A button that runs a mutation. It is busy while the mutation runs, shows any error as a toast, and reloads the
 * queries on the screen.
 */
export function ActionButton({ action, done, confirm, ...props }: Props) {
  const { run, isPending } = useAction()
  const [isAsking, setAsking] = useState(false)
  const problemText = useProblemText()
  const toast = useToast()

  async function press() {
    if (confirm) return setAsking(true)
    const problems = await run(action)
    if (problems.length > 0) toast(problems.map(problemText).join(' '), 'danger')
    else if (done) toast(done)
  }

  return (
    <>
      <Button {...props} isPending={isPending} onPress={() => void press()} />
      {isAsking && confirm && (
        <Suspense>
          <FormDialog
            role="alertdialog"
            title={confirm.title}
            submit={confirm.label}
            isDestructive={!confirm.isSafe}
            done={done}
            onSubmit={action}
            onClose={() => setAsking(false)}
          >
            <div className="muted">{confirm.message}</div>
          </FormDialog>
        </Suspense>
      )}
    </>
  )
}
