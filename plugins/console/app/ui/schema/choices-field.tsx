import { CheckboxGroup, type FieldProps } from '../fields.tsx'
import { Chip, Picker } from '../picker.tsx'
import { matchesSearch } from '../search.ts'
import type { Schema } from './json-schema.ts'
import { useLabels } from './labels.ts'

const MAX_CHECKBOXES = 12

/** A list of values of an enum, which `schema` describes. A long enum gets a picker in place of checkboxes. */
export function ChoicesField({
  schema,
  value,
  onChange,
  ...rest
}: FieldProps<unknown[]> & { schema: Schema }) {
  const labels = useLabels()
  const choices = schema.enum ?? []
  const options = choices
    .map(String)
    .map((choice) => ({ value: choice, label: labels.choice(choice, schema) }))
  const field = {
    ...rest,
    value: value.map(String),
    onChange: (chosen: string[]) => onChange(choices.filter((choice) => chosen.includes(String(choice)))),
  }
  if (choices.length <= MAX_CHECKBOXES) return <CheckboxGroup {...field} options={options} />

  const search = async (text: string) =>
    options
      .filter(({ label }) => matchesSearch(label, text))
      .map((each) => ({ id: each.value, name: each.label }))
  return (
    <Picker
      {...field}
      source={{ key: JSON.stringify(options), search }}
      getId={(choice) => choice}
      onPick={({ id }) => id}
      renderChip={(choice, onRemove) => <Chip name={labels.choice(choice, schema)} onRemove={onRemove} />}
    />
  )
}
