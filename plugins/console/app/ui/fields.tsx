import { useId, type InputHTMLAttributes, type ReactNode } from 'react'
import { common } from '../i18n/common.ts'
import { useTexts } from '../i18n/texts.ts'
import { useFieldError } from './form.tsx'

export interface FieldProps<Value> {
  /** The path of the input field, as it appears in the API's errors. */
  readonly name: string
  readonly label: string
  readonly hint?: ReactNode
  readonly isOptional?: boolean
  readonly isDisabled?: boolean
  readonly value: Value
  readonly onChange: (value: Value) => void
}

/** Connects a control to its label, its hint and the server's error. */
export function useField<Value>({ name, label, hint, isOptional, isDisabled, onChange }: FieldProps<Value>) {
  const t = useTexts(common)
  const id = useId()
  const { error, clear, clearInner } = useFieldError(name)
  return {
    control: {
      id,
      name,
      disabled: isDisabled,
      'aria-invalid': error !== undefined,
      'aria-describedby': hint || error ? `${id}-notes` : undefined,
    },
    label: (
      <label htmlFor={id}>
        {label}
        {isOptional && <span className="optional"> ({t.optional})</span>}
      </label>
    ),
    notes: (hint || error) && (
      <div id={`${id}-notes`} className="field-notes">
        {error && <p className="field-error">{error}</p>}
        {hint && <p>{hint}</p>}
      </div>
    ),
    change: (value: Value) => {
      clear()
      onChange(value)
    },
    clearInner,
  }
}

type InputOptions = Pick<InputHTMLAttributes<HTMLInputElement>, 'autoComplete' | 'placeholder'>

interface TextProps extends FieldProps<string>, InputOptions {
  readonly type?: 'text' | 'email' | 'tel' | 'url' | 'password' | 'date' | 'datetime-local'
  /** Setting this makes the field a text area. */
  readonly rows?: number
}

export function TextField(props: TextProps) {
  const { control, label, notes, change } = useField(props)
  const { value, type = 'text', rows, autoComplete = 'off', placeholder } = props
  const shared = { ...control, value, autoComplete, placeholder, className: 'input' }
  return (
    <div className="field" data-field={props.name}>
      {label}
      {rows ? (
        <textarea {...shared} rows={rows} onChange={({ target }) => change(target.value)} />
      ) : (
        <input {...shared} type={type} onChange={({ target }) => change(target.value)} />
      )}
      {notes}
    </div>
  )
}

/** The value is null while the field is empty. */
export function NumberField(props: FieldProps<number | null> & { min?: number; max?: number }) {
  const { control, label, notes, change } = useField(props)
  return (
    <div className="field" data-field={props.name}>
      {label}
      <input
        {...control}
        className="input"
        type="number"
        step="any"
        min={props.min}
        max={props.max}
        value={props.value ?? ''}
        onChange={({ target }) => change(target.value === '' ? null : target.valueAsNumber)}
      />
      {notes}
    </div>
  )
}

export interface Option<Value extends string> {
  readonly value: Value
  readonly label: string
}

export function SelectField<Value extends string>(
  props: FieldProps<Value> & { options: readonly Option<NoInfer<Value>>[] },
) {
  const { control, label, notes, change } = useField(props)
  return (
    <div className="field" data-field={props.name}>
      {label}
      <select
        {...control}
        className="input"
        value={props.value}
        onChange={({ target }) => change(props.options[target.selectedIndex]?.value ?? props.value)}
      >
        {props.options.map((option) => (
          <option key={option.value} value={option.value}>
            {option.label}
          </option>
        ))}
      </select>
      {notes}
    </div>
  )
}

export function CheckboxField(props: FieldProps<boolean>) {
  const { control, label, notes, change } = useField(props)
  return (
    <div className="field check" data-field={props.name}>
      <input
        {...control}
        type="checkbox"
        checked={props.value}
        onChange={({ target }) => change(target.checked)}
      />
      {label}
      {notes}
    </div>
  )
}

/** Lets the user select any number of options from a short list. */
export function CheckboxGroup<Value extends string>(
  props: FieldProps<Value[]> & { options: readonly (Option<NoInfer<Value>> & { hint?: string })[] },
) {
  const { notes, change } = useField(props)
  const { name, value: chosen } = props
  return (
    <fieldset className="field-group" data-field={name} disabled={props.isDisabled}>
      <legend>{props.label}</legend>
      {props.options.map(({ value, label, hint }) => (
        <CheckboxField
          key={value}
          name={`${name}:${value}`}
          label={label}
          hint={hint}
          value={chosen.includes(value)}
          onChange={(isOn) => change(isOn ? [...chosen, value] : chosen.filter((each) => each !== value))}
        />
      ))}
      {notes}
    </fieldset>
  )
}
