import { maxBy } from 'es-toolkit'
import { createContext, use, useEffect, useRef, useState, type ReactNode } from 'react'
import { useAction } from '../api/action.ts'
import type { Problem } from '../api/request.ts'
import { useProblemText } from '../i18n/problems.ts'
import { Button } from './button.tsx'
import { Notice } from './notice.tsx'
import { useToast } from './toast.tsx'

/** A problem, with the name of the field that shows it. */
type Placed = Problem & { readonly shownAt: string | undefined }

const ProblemsContext = createContext<{ problems: readonly Placed[]; clear(name: string): void }>({
  problems: [],
  clear() {},
})

/** Returns the server's error for a field from the last submission. Call `clear` when the field is edited. */
export function useFieldError(name: string): { error: string | undefined; clear: () => void } {
  const context = use(ProblemsContext)
  const problemText = useProblemText()
  const texts = context.problems.filter(({ shownAt }) => shownAt === name).map(problemText)
  return { error: texts.join(' ') || undefined, clear: () => context.clear(name) }
}

/**
 * Assigns each problem to the closest field in the form. For example, a problem at `config.ids[0]` goes to
 * `config.ids`.
 */
function place(problems: readonly Problem[], form: HTMLElement | null): Placed[] {
  const names = [...(form?.querySelectorAll<HTMLElement>('[data-field]') ?? [])].map(
    ({ dataset }) => dataset.field ?? '',
  )
  return problems.map((problem) => {
    const path = `${problem.field?.replaceAll(/\[(\d+)\]/g, '.$1')}.`
    const fitting = names.filter((name) => path.startsWith(`${name}.`))
    return { ...problem, shownAt: maxBy(fitting, (name) => name.length) }
  })
}

export interface FormProps {
  /**
   * Usually calls `mutate`. Each problem that it throws is shown at the field that the problem names, or else above
   * the buttons.
   */
  readonly onSubmit: () => unknown
  readonly submit: string
  /** The toast to show on success. */
  readonly done?: string | undefined
  /** Called after a successful submission, once the queries on the screen have been reloaded. */
  readonly onDone?: () => void
  readonly isDestructive?: boolean
  /** Buttons to show beside the submit button. */
  readonly actions?: ReactNode
  readonly children?: ReactNode
}

export function Form({ onSubmit, submit, done, onDone, isDestructive, actions, children }: FormProps) {
  const { run, isPending } = useAction()
  const [refused, setRefused] = useState<readonly Placed[]>([])
  const [edited, setEdited] = useState<readonly (string | undefined)[]>([])
  const form = useRef<HTMLFormElement>(null)
  const problemText = useProblemText()
  const toast = useToast()

  useEffect(() => {
    if (refused.length > 0) form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus()
  }, [refused])

  async function send() {
    setRefused([])
    const found = await run(onSubmit)
    setRefused(place(found, form.current))
    setEdited([])
    if (found.length > 0) return
    if (done) toast(done)
    onDone?.()
  }

  const problems = refused.filter(({ shownAt }) => !edited.includes(shownAt))
  const clear = (name: string) => setEdited((names) => (names.includes(name) ? names : [...names, name]))
  const general = new Set(problems.filter(({ shownAt }) => shownAt === undefined).map(problemText))
  return (
    <form
      ref={form}
      className="form"
      noValidate
      onSubmit={(event) => {
        event.preventDefault()
        // React events bubble through portals, so a form in a dialog would also submit the form that opened the
        // dialog.
        event.stopPropagation()
        if (!isPending) void send()
      }}
    >
      <ProblemsContext value={{ problems, clear }}>{children}</ProblemsContext>
      {general.size > 0 && (
        <Notice tone="danger" role="alert">
          {[...general].map((text) => (
            <p key={text}>{text}</p>
          ))}
        </Notice>
      )}
      <div className="form-actions">
        <Button type="submit" variant={isDestructive ? 'danger' : 'primary'} isPending={isPending}>
          {submit}
        </Button>
        {actions}
      </div>
    </form>
  )
}

/**
 * Keeps the values of a form. Spread `field('email')` into a field, and name the values as the mutation's input
 * does.
 */
export function useFields<Values extends object>(initial: Values) {
  const [values, setValues] = useState(initial)
  const field = <Name extends keyof Values & string>(name: Name) => ({
    name,
    value: values[name],
    onChange: (value: Values[Name]) => setValues((old) => ({ ...old, [name]: value })),
  })
  return { values, field, setValues, reset: () => setValues(initial) }
}
