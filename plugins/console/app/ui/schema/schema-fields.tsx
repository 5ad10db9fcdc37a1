import { omit } from 'es-toolkit'
import { Plus, X } from 'lucide-react'
import { useMemo, useState } from 'react'
import type { NameSource } from '../../api/name-sources.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../button.tsx'
import { CheckboxField, CheckboxGroup, SelectField, useField, type FieldProps } from '../fields.tsx'
import { NamePicker, NamesPicker } from '../name-picker.tsx'
import { texts } from '../texts.ts'
import {
  asList,
  asRecord,
  createBlankObject,
  createBlankValue,
  matchesBranch,
  getProperties,
  parseRootSchema,
  normalizeSchema,
  type Schema,
} from './json-schema.ts'
import { useLabels } from './labels.ts'
import { LinesField, ValueField } from './value-field.tsx'

type Sources = Readonly<Record<string, NameSource>>

interface Props {
  /** The JSON Schema of an object, as the API returns it. */
  readonly schema: unknown
  /** The input field that takes the object, such as `config`. It is empty if the object is the whole input. */
  readonly name: string
  /** For a new object, start with `createDefaults(schema)`. An emptied field is omitted from the value. */
  readonly value: unknown
  readonly onChange: (value: Record<string, unknown>) => void
  /**
   * The sources for pickers, keyed by `x-ref`. This is usually `NAME_SOURCES`. An `x-ref` without a source gets a
   * plain field for the id.
   */
  readonly sources?: Sources | undefined
  /** A property to skip, because the caller renders it. */
  readonly except?: string | undefined
}

/** Renders a field for each property of a JSON Schema. Put it inside a `Form`. */
export function SchemaFields({ schema: json, ...props }: Props) {
  const labels = useLabels()
  const schema = useMemo(() => parseRootSchema(json), [json])
  if (!schema.anyOf) return <Properties {...props} schema={schema} />
  return (
    <UnionField
      {...props}
      schema={schema}
      sources={props.sources}
      label={labels.variant}
      onChange={(next) => props.onChange(asRecord(next))}
    />
  )
}

function Properties({ schema, name, value, onChange, sources, except }: Props & { schema: Schema }) {
  const labels = useLabels()
  const values = asRecord(value)

  return Object.entries(getProperties(schema)).map(([key, property]) => {
    if (key === except || 'const' in property) return null
    const isOmittable = !schema.required?.includes(key) && property.default === undefined
    // An empty field is sent as null if the property is nullable, and is either required or has a default.
    const empty = property.isNullable && !isOmittable ? { ...values, [key]: null } : omit(values, [key])
    return (
      <AnyField
        key={key}
        schema={property}
        sources={sources}
        name={name ? `${name}.${key}` : key}
        label={labels.property(key, property)}
        hint={labels.hint(property)}
        isOptional={(isOmittable || property.isNullable) && property.type !== 'boolean'}
        value={values[key]}
        onChange={(next) => onChange(next === undefined ? empty : { ...values, [key]: next })}
      />
    )
  })
}

type AnyProps = FieldProps<unknown> & { readonly schema: Schema; readonly sources: Sources | undefined }

function AnyField({ schema, sources, ...field }: AnyProps) {
  const labels = useLabels()
  const items = normalizeSchema(schema.items)
  const source = sources?.[schema['x-ref'] ?? items['x-ref'] ?? '']
  const { value, onChange } = field
  const list = asList(value === undefined ? schema.default : value)
  const setList = (next: unknown[]) => onChange(next.length === 0 && field.isOptional ? undefined : next)

  if (schema.anyOf) return <UnionField {...field} schema={schema} sources={sources} />
  if (schema.properties) return <ObjectField {...field} schema={schema} sources={sources} />
  if (schema.type !== 'array' || !schema.items || schema.prefixItems) {
    if (!source) return <ValueField {...field} schema={schema} />
    const id = typeof value === 'string' || typeof value === 'number' ? String(value) : null
    return (
      <NamePicker {...field} source={source} value={id} onChange={(next) => onChange(next ?? undefined)} />
    )
  }
  if (source) return <NamesPicker {...field} source={source} value={list.map(String)} onChange={setList} />
  if (schema['x-multiline'] && items.type === 'string')
    return <LinesField {...field} value={list.map(String)} onChange={setList} />
  const choices = items.enum
  if (!choices)
    return <ListField {...field} schema={items} sources={sources} value={list} onChange={setList} />
  return (
    <CheckboxGroup
      {...field}
      options={choices.map(String).map((choice) => ({ value: choice, label: labels.choice(choice) }))}
      value={list.map(String)}
      onChange={(chosen) => setList(choices.filter((choice) => chosen.includes(String(choice))))}
    />
  )
}

/**
 * The fields of an optional object are rendered only when it is switched on. This also stops a recursive schema
 * from rendering forever.
 */
function ObjectField({ schema, sources, ...field }: AnyProps) {
  const { notes, change } = useField(field)
  const value = field.value === undefined ? schema.default : field.value
  const toggle = field.isOptional && (
    <CheckboxField
      name={`${field.name}:on`}
      label={field.label}
      value={value != null}
      onChange={(isOn) => change(isOn ? createBlankObject(schema) : undefined)}
    />
  )
  const isShown = !toggle || value != null
  return (
    <fieldset className={isShown ? 'field-group nested' : 'field-group'} data-field={field.name}>
      <legend>{toggle || field.label}</legend>
      {notes}
      {isShown && (
        <Properties schema={schema} sources={sources} name={field.name} value={value} onChange={change} />
      )}
    </fieldset>
  )
}

/** Renders a select for the branch of a union, and the fields of the selected branch. */
function UnionField({ schema, sources, ...field }: AnyProps) {
  const t = useTexts(texts)
  const labels = useLabels()
  const branches = (schema.anyOf ?? []).map(normalizeSchema)
  const value = field.value === undefined ? schema.default : field.value
  // The selected branch is kept in state, because an empty value does not show which branch it belongs to.
  const [branchIndex, setBranchIndex] = useState(() =>
    branches.findIndex((each) => matchesBranch(each, value)),
  )
  const branch = branches[branchIndex]
  const inner = { name: field.name, sources, value, onChange: field.onChange }
  return (
    <fieldset className="field-group nested">
      <legend>{field.label}</legend>
      <SelectField
        name={branch && !branch.properties ? `${field.name}:variant` : field.name}
        label={labels.variant}
        hint={field.hint}
        isOptional={field.isOptional}
        options={[
          { value: '-1', label: t.choose },
          ...branches.map((each, index) => ({ value: String(index), label: labels.branch(each) })),
        ]}
        value={String(branchIndex)}
        onChange={(index) => {
          const next = branches[Number(index)]
          setBranchIndex(Number(index))
          field.onChange(next && createBlankValue(next))
        }}
      />
      {branch?.properties ? (
        <Properties key={branchIndex} {...inner} schema={branch} />
      ) : (
        branch &&
        !('const' in branch) && <AnyField key={branchIndex} {...inner} schema={branch} label={labels.value} />
      )}
    </fieldset>
  )
}

/** `schema` describes one item of the list. */
function ListField({
  schema,
  sources,
  ...field
}: FieldProps<unknown[]> & Pick<AnyProps, 'schema' | 'sources'>) {
  const t = useTexts(common)
  const { notes, change } = useField(field)
  const { name, label, value: list } = field
  return (
    <fieldset className="field-group nested" data-field={name}>
      <legend>{label}</legend>
      {notes}
      {list.map((item, index) => (
        // Items have no ids. The key includes the length, so that no field keeps the local state of a removed item.
        <div key={`${index} of ${list.length}`} className="list-field-item">
          <AnyField
            schema={schema}
            sources={sources}
            name={`${name}.${index}`}
            label={`${label} ${index + 1}`}
            value={item}
            onChange={(next) => change(list.with(index, next))}
          />
          <Button
            variant="quiet"
            icon={X}
            aria-label={t.removeNamed(`${label} ${index + 1}`)}
            onPress={() => change(list.toSpliced(index, 1))}
          />
        </div>
      ))}
      <div>
        <Button size="small" icon={Plus} onPress={() => change([...list, createBlankValue(schema)])}>
          {t.add}
        </Button>
      </div>
    </fieldset>
  )
}
