import { attempt, isEqual } from 'es-toolkit'
import { useState } from 'react'
import { useTexts } from '../../i18n/texts.ts'
import { CheckboxField, NumberField, SelectField, TextField, type FieldProps } from '../fields.tsx'
import { texts } from '../texts.ts'
import type { Schema } from './json-schema.ts'
import { useLabels } from './labels.ts'

const INPUT_TYPES: Readonly<Record<string, 'email' | 'url' | 'date' | 'password'>> = {
  email: 'email',
  uri: 'url',
  date: 'date',
  password: 'password',
}

const TEXT_AREA_ROWS = 6

const toText = (value: unknown) =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? String(value) : ''

/** The field for a single value. An empty field gives undefined, so that the schema's default applies. */
export function ValueField({ schema, ...field }: FieldProps<unknown> & { schema: Schema }) {
  const t = useTexts(texts)
  const labels = useLabels()
  const { value, onChange } = field

  if (schema.enum) {
    const choices = schema.enum
    const options = choices
      .map(String)
      .map((choice) => ({ value: choice, label: labels.choice(choice, schema) }))
    return (
      <SelectField
        {...field}
        options={
          schema.default === undefined || schema.isNullable
            ? [{ value: '', label: t.choose }, ...options]
            : options
        }
        value={toText(value === undefined ? schema.default : value)}
        onChange={(chosen) => onChange(choices.find((choice) => String(choice) === chosen))}
      />
    )
  }
  if (schema.type === 'boolean')
    return <CheckboxField {...field} value={(value ?? schema.default) === true} />
  if (schema.type === 'number' || schema.type === 'integer') {
    return (
      <NumberField
        {...field}
        min={schema.minimum}
        max={schema.maximum}
        value={typeof value === 'number' ? value : null}
        onChange={(number) => onChange(number ?? undefined)}
      />
    )
  }
  if (schema.type !== 'string') return <JsonField {...field} />
  if (schema.format === 'date-time') {
    // This input has no time zone, so we use UTC, which is also the time in EVE.
    const isoTime = new Date(toText(value)).toJSON() ?? ''
    return (
      <TextField
        {...field}
        label={`${field.label}, UTC`}
        type="datetime-local"
        value={isoTime.slice(0, 16)}
        onChange={(text) => onChange(text ? `${text}:00Z` : undefined)}
      />
    )
  }
  const isSecret = schema.writeOnly === true || /(password|passphrase|secret)$/i.test(field.name)
  return (
    <TextField
      {...field}
      type={isSecret ? 'password' : INPUT_TYPES[schema.format ?? '']}
      rows={schema['x-multiline'] ? TEXT_AREA_ROWS : undefined}
      placeholder={toText(schema.default)}
      value={schema.format === 'date' ? toText(value).slice(0, 10) : toText(value)}
      onChange={(text) => onChange(text || undefined)}
    />
  )
}

/** A list of strings with one item on each line, so that it can be pasted. Empty lines are left out. */
export function LinesField({ value, onChange, hint, ...field }: FieldProps<string[]>) {
  const t = useTexts(texts)
  const [typed, setTyped] = useState('')
  const parse = (text: string) => text.split('\n').flatMap((line) => line.trim() || [])
  return (
    <TextField
      {...field}
      rows={TEXT_AREA_ROWS}
      hint={hint ?? t.onePerLine}
      value={isEqual(parse(typed), value) ? typed : value.join('\n')}
      onChange={(next) => {
        setTyped(next)
        onChange(parse(next))
      }}
    />
  )
}

/**
 * The fallback for schemas that no other field supports. Invalid JSON is sent as a string, and the server validates
 * it.
 */
function JsonField({ value, onChange, hint, ...field }: FieldProps<unknown>) {
  const t = useTexts(texts)
  const [text, setText] = useState(() => JSON.stringify(value, null, 2) ?? '')
  const parse = (json: string) => attempt((): unknown => (json.trim() ? JSON.parse(json) : undefined))
  return (
    <TextField
      {...field}
      rows={4}
      hint={parse(text)[0] ? t.notJson : (hint ?? 'JSON')}
      value={text}
      onChange={(next) => {
        const [error, parsed] = parse(next)
        setText(next)
        onChange(error ? next : parsed)
      }}
    />
  )
}
