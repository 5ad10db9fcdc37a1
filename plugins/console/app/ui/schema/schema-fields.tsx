import { omit } from 'es-toolkit'
import { Plus, X } from 'lucide-react'
import { createContext, use, useMemo, useState } from 'react'
import type { NameSource } from '../../api/name-sources.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../button.tsx'
import { CheckboxField, SelectField, useField, type FieldProps } from '../fields.tsx'
import { NamePicker, NamesPicker } from '../name-picker.tsx'
import { texts } from '../texts.ts'
import { ChoicesField } from './choices-field.tsx'
import {
  asList,
  asRecord,
  createBlankObject,
  createBlankValue,
  matchesBranch,
  getProperties,
  isNamedObject,
  parseRootSchema,
  normalizeSchema,
  type Schema,
} from './json-schema.ts'
import { useLabels } from './labels.ts'
import { NamedRows } from './named-rows.tsx'
import { ObjectPicker } from './object-picker.tsx'
import { PasteBox } from './paste-box.tsx'
import { LinesField, ValueField } from './value-field.tsx'

type Sources = Readonly<Record<string, NameSource>>

/** True inside an object that a plugin has made from a pasted text. Nobody needs to type its ids. */
const IsPastedContext = createContext(false)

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
  const isPasted = use(IsPastedContext)
  const items = normalizeSchema(schema.items)
  const source = sources?.[schema['x-ref'] ?? items['x-ref'] ?? '']
  const { value, onChange } = field
  const shown = value === undefined ? schema.default : value
  const list = asList(shown)
  const setList = (next: unknown[]) => onChange(next.length === 0 && field.isOptional ? undefined : next)

  if (schema['x-search']) {
    const picked = shown == null ? [] : [shown]
    return (
      <ObjectPicker {...field} schema={schema} value={picked} onChange={(next) => onChange(next.at(-1))} />
    )
  }
  if (schema['x-parse']) return <PastedField {...field} schema={schema} sources={sources} value={shown} />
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
  const listField = { ...field, schema: items, value: list, onChange: setList }
  if (items['x-search']) return <ObjectPicker {...listField} />
  if (items.enum) return <ChoicesField {...listField} />
  if (isPasted && isNamedObject(items)) return <NamedRows {...listField} />
  return <ListField {...listField} sources={sources} />
}

/** An object with `x-parse`. In a list, it has no box of its own, because the list has one that adds an item. */
function PastedField({ schema, sources, isItem, ...field }: AnyProps & { isItem?: boolean }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { notes, change, clearInner } = useField(field)
  const { name, label, value, isOptional } = field
  // Fields have state of their own, so this counter is used as a key that remounts them for a new object.
  const [generation, setGeneration] = useState(0)
  function replace(next: unknown) {
    clearInner()
    change(next)
    setGeneration(generation + 1)
  }
  return (
    <fieldset className="field-group nested" data-field={name}>
      <legend>
        {label}
        {isOptional && <span className="optional"> ({t.optional})</span>}
      </legend>
      {notes}
      {value != null && (
        <IsPastedContext key={generation} value>
          <Properties schema={schema} sources={sources} name={name} value={value} onChange={change} />
        </IsPastedContext>
      )}
      {!isItem && (
        <PasteBox
          schema={schema}
          name={`${name}:text`}
          label={value == null ? t.paste : t.pasteToReplace}
          onRead={replace}
        />
      )}
      {value != null && (isOptional || isItem) && (
        <div>
          <Button size="small" icon={X} aria-label={t.removeNamed(label)} onPress={() => replace(undefined)}>
            {t.remove}
          </Button>
        </div>
      )}
    </fieldset>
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
  const hasOwnFields = branch?.properties && !branch['x-search'] && !branch['x-parse']
  const inner = { name: field.name, sources, value, onChange: field.onChange }
  return (
    <fieldset className="field-group nested">
      <legend>{field.label}</legend>
      <SelectField
        name={branch && !hasOwnFields ? `${field.name}:variant` : field.name}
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
      {hasOwnFields ? (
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
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { notes, change, clearInner } = useField(field)
  const { name, label, value: list } = field
  function remove(index: number) {
    clearInner()
    change(list.toSpliced(index, 1))
  }

  return (
    <fieldset className="field-group nested" data-field={name}>
      <legend>{label}</legend>
      {notes}
      {list.map((value, index) => {
        // Items have no ids. The key includes the length, so that no field keeps the local state of a removed item.
        const key = `${index} of ${list.length}`
        const item = { schema, sources, value, name: `${name}.${index}`, label: `${label} ${index + 1}` }
        const set = (next: unknown) => change(list.with(index, next))
        return schema['x-parse'] ? (
          <PastedField key={key} {...item} isItem onChange={(next) => (next ? set(next) : remove(index))} />
        ) : (
          <div key={key} className="list-field-item">
            <AnyField {...item} onChange={set} />
            <Button
              variant="quiet"
              icon={X}
              aria-label={t.removeNamed(item.label)}
              onPress={() => remove(index)}
            />
          </div>
        )
      })}
      {schema['x-parse'] ? (
        <PasteBox
          schema={schema}
          name={`${name}:text`}
          label={list.length === 0 ? t.paste : t.pasteToAdd}
          onRead={(item) => change([...list, item])}
        />
      ) : (
        <div>
          <Button size="small" icon={Plus} onPress={() => change([...list, createBlankValue(schema)])}>
            {t.add}
          </Button>
        </div>
      )}
    </fieldset>
  )
}
