import { isEqual, maxBy, pickBy } from 'es-toolkit'
import { createContext, use, useEffect, useRef, useState, type ReactNode } from 'react'
import { useAction } from '../api/action.ts'
import type { Problem } from '../api/request.ts'
import { useProblemText } from '../i18n/problems.ts'
import { Button } from './button.tsx'
import { Notice } from './notice.tsx'
import { useToast } from './toast.tsx'

/** A problem, with the name of the field that shows it. */
type PlacedProblem = Problem & { readonly shownAt: string | undefined }

interface Problems {
  readonly problems: readonly PlacedProblem[]
  clear(isCleared: (name: string) => boolean): void
}

const ProblemsContext = createContext<Problems>({ problems: [], clear() {} })

/**
 * Returns the server's error for a field from the last submission. Call `clear` when the field is edited. When the
 * items of a list move, call `clearInner` too, or their errors would appear at other items.
 */
export function useFieldError(name: string) {
  const context = use(ProblemsContext)
  const problemText = useProblemText()
  const texts = context.problems.filter(({ shownAt }) => shownAt === name).map(problemText)
  return {
    error: texts.join(' ') || undefined,
    clear: () => context.clear((other) => other === name),
    clearInner: () => context.clear((other) => other.startsWith(`${name}.`)),
  }
}

/** A field whose input would be lost by submitting now has the reason in `data-unfinished`. */
const findUnfinishedFields = (form: HTMLElement | null): Problem[] =>
  [...(form?.querySelectorAll<HTMLElement>('[data-unfinished]') ?? [])].map(({ dataset }) => ({
    field: dataset.field,
    code: 'unfinished',
    message: dataset.unfinished ?? '',
  }))

/**
 * Assigns each problem to the closest field in the form. For example, a problem at `config.ids[0]` goes to
 * `config.ids`.
 */
function placeProblems(problems: readonly Problem[], form: HTMLElement | null): PlacedProblem[] {
  const names = [...(form?.querySelectorAll<HTMLElement>('[data-field]') ?? [])].map(
    ({ dataset }) => dataset.field ?? '',
  )
  return problems.map((problem) => {
    const path = `${problem.field?.replaceAll(/\[(\d+)\]/g, '.$1')}.`
    const matching = names.filter((name) => path.startsWith(`${name}.`))
    return { ...problem, shownAt: maxBy(matching, (name) => name.length) }
  })
}

export interface FormProps {
  /**
   * Usually calls `mutate`. Each problem that it throws is shown at the field that the problem names, or else above
   * the buttons.
   */
  readonly onSubmit: () => unknown
  readonly submitLabel: string
  /** The toast to show on success. */
  readonly successMessage?: string | undefined
  /** Called after a successful submission, once the queries on the screen have been reloaded. */
  readonly onSuccess?: () => void
  readonly isDestructive?: boolean
  /** Buttons to show beside the submit button. */
  readonly actions?: ReactNode
  readonly children?: ReactNode
}

export function Form({
  onSubmit,
  submitLabel,
  successMessage,
  onSuccess,
  isDestructive,
  actions,
  children,
}: FormProps) {
  const { run, isPending } = useAction()
  const [submitProblems, setSubmitProblems] = useState<readonly PlacedProblem[]>([])
  const [editedFields, setEditedFields] = useState<readonly (string | undefined)[]>([])
  const form = useRef<HTMLFormElement>(null)
  const problemText = useProblemText()
  const toast = useToast()

  useEffect(() => {
    if (submitProblems.length === 0) return
    const control = form.current?.querySelector<HTMLElement>('[aria-invalid=true]')
    if (control) control.focus()
    // The error of a list or an object has no control.
    else form.current?.querySelector('.field-error')?.scrollIntoView({ block: 'nearest' })
  }, [submitProblems])

  async function handleSubmit() {
    setSubmitProblems([])
    const unfinished = findUnfinishedFields(form.current)
    const found = unfinished.length > 0 ? unfinished : await run(onSubmit)
    if (!found) return
    setSubmitProblems(placeProblems(found, form.current))
    setEditedFields([])
    if (found.length > 0) return
    if (successMessage) toast(successMessage)
    onSuccess?.()
  }

  const problems = submitProblems.filter(({ shownAt }) => !editedFields.includes(shownAt))
  function clear(isCleared: (name: string) => boolean) {
    const cleared = problems.flatMap(({ shownAt }) => (shownAt && isCleared(shownAt) ? shownAt : []))
    if (cleared.length > 0) setEditedFields((names) => [...names, ...cleared])
  }
  const formErrors = new Set(problems.filter(({ shownAt }) => shownAt === undefined).map(problemText))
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
        if (!isPending) void handleSubmit()
      }}
    >
      <ProblemsContext value={{ problems, clear }}>{children}</ProblemsContext>
      {formErrors.size > 0 && (
        <Notice tone="danger" role="alert">
          {[...formErrors].map((text) => (
            <p key={text}>{text}</p>
          ))}
        </Notice>
      )}
      <div className="form-actions">
        <Button type="submit" variant={isDestructive ? 'danger' : 'primary'} isPending={isPending}>
          {submitLabel}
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

/** Returns only the edited values, so that saving a form does not undo what another admin changed while it was open. */
export const pickChanged = <Values extends object>(base: Values, edit: Partial<Values>): Partial<Values> =>
  pickBy(edit, (value, key) => !isEqual(value, Reflect.get(base, key)))
