import { omit } from 'es-toolkit'
import { X } from 'lucide-react'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../button.tsx'
import { useField, type FieldProps } from '../fields.tsx'
import { useFieldError } from '../form.tsx'
import { asRecord, getNamedValues, type Schema } from './json-schema.ts'
import { useLabels } from './labels.ts'
import { ValueField } from './value-field.tsx'

/** A list of the named objects that `schema` describes, each on one short line on which its values can be changed. */
export function NamedRows({ schema, ...field }: FieldProps<unknown[]> & { schema: Schema }) {
  const t = useTexts(common)
  const { notes, change, clearInner } = useField(field)
  const { name, label, value: list } = field
  return (
    <fieldset className="field-group" data-field={name}>
      <legend>
        {label} <span className="optional">({list.length || t.none})</span>
      </legend>
      {notes}
      <ul className="named-rows">
        {list.map((item, index) => (
          // With the index as its key, the focus stays on the button when the next item moves up.
          <Row
            key={index}
            schema={schema}
            name={`${name}.${index}`}
            value={asRecord(item)}
            onChange={(next) => change(list.with(index, next))}
            onRemove={() => {
              clearInner()
              change(list.toSpliced(index, 1))
            }}
          />
        ))}
      </ul>
    </fieldset>
  )
}

interface RowProps extends Omit<FieldProps<Record<string, unknown>>, 'label'> {
  readonly schema: Schema
  readonly onRemove: () => void
}

function Row({ schema, name, value, onChange, onRemove }: RowProps) {
  const t = useTexts(common)
  const labels = useLabels()
  const { error } = useFieldError(name)
  const title = String(value.name)
  return (
    <li data-field={name}>
      <span>{title}</span>
      {getNamedValues(schema).map(([key, property]) => (
        <ValueField
          key={key}
          schema={property}
          name={`${name}.${key}`}
          label={`${title}: ${labels.property(key, property)}`}
          value={value[key]}
          onChange={(next) =>
            onChange(
              next === undefined && !property.isNullable
                ? omit(value, [key])
                : { ...value, [key]: next ?? null },
            )
          }
        />
      ))}
      <Button variant="quiet" size="small" icon={X} aria-label={t.removeNamed(title)} onPress={onRemove} />
      {error && <p className="field-notes field-error">{error}</p>}
    </li>
  )
}
