import { isEqual, isPlainObject } from 'es-toolkit'
import { Fragment, useMemo, useState } from 'react'
import type { NameSource } from '../../api/name-sources.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useName } from '../name-picker.tsx'
import { texts } from '../texts.ts'
import {
  asRecord,
  matchesBranch,
  getProperties,
  isNamedObject,
  parseRootSchema,
  normalizeSchema,
  type Schema,
} from './json-schema.ts'
import { useLabels } from './labels.ts'

const MAX_ITEMS_SHOWN = 12

interface Props {
  readonly value: unknown
  readonly sources: Readonly<Record<string, NameSource>>
  readonly except?: string | undefined
}

/**
 * Shows the value of a `SchemaFields` form as a line of text, with names in place of ids. Default values are
 * omitted.
 */
export function SchemaValues({ schema: json, ...props }: Props & { schema: unknown }) {
  const schema = useMemo(() => parseRootSchema(json), [json])
  return <Entries {...props} schema={findBranch(schema, props.value)} />
}

interface InnerProps extends Props {
  readonly schema: Schema
  /** Whether this is inside an object with `x-parse`. */
  readonly isPasted?: boolean | undefined
}

const findBranch = (schema: Schema, value: unknown): Schema =>
  schema.anyOf?.map(normalizeSchema).find((branch) => matchesBranch(branch, value)) ?? schema

function Entries({ schema, value, sources, except, isPasted }: InnerProps) {
  const labels = useLabels()
  const properties = getProperties(schema)
  const values = asRecord(value)
  return [...new Set([...Object.keys(properties), ...Object.keys(values)])]
    .filter((key) => key !== except && values[key] != null && !isEqual(values[key], properties[key]?.default))
    .map((key, index) => (
      <Fragment key={key}>
        {index > 0 && ' · '}
        {labels.property(key, properties[key] ?? {})}:{' '}
        <Value schema={properties[key] ?? {}} value={values[key]} sources={sources} isPasted={isPasted} />
      </Fragment>
    ))
}

const Name = ({ source, id }: { source: NameSource; id: string }) => <strong>{useName(source, id)}</strong>

function Items({ schema, value: items, ...props }: InnerProps & { value: unknown[] }) {
  const t = useTexts(texts)
  const [showsAll, setShowsAll] = useState(false)
  const restCount = props.isPasted ? items.length - MAX_ITEMS_SHOWN : 0
  return (
    <>
      {(restCount > 0 && !showsAll ? items.slice(0, MAX_ITEMS_SHOWN) : items).map((item, index) => (
        <Fragment key={index}>
          {index > 0 && ', '}
          <Value {...props} schema={schema} value={item} />
        </Fragment>
      ))}
      {restCount > 0 && (
        <>
          {' '}
          <button type="button" className="text-button" onClick={() => setShowsAll(!showsAll)}>
            {showsAll ? t.showFewer : t.showMore(restCount)}
          </button>
        </>
      )}
    </>
  )
}

function Value({ schema: given, value, sources, isPasted }: InnerProps) {
  const t = useTexts(common)
  const labels = useLabels()
  const schema = findBranch(given, value)
  const inner = { sources, isPasted: isPasted || schema['x-parse'] !== undefined }
  if (isPlainObject(value)) {
    if (schema['x-search'] || (isPasted && isNamedObject(schema)))
      return <strong>{labels.named(schema, value)}</strong>
    return (
      <>
        (<Entries {...inner} schema={schema} value={value} />)
      </>
    )
  }
  if (Array.isArray(value)) {
    if (value.length === 0) return <strong>{t.none}</strong>
    return <Items {...inner} schema={normalizeSchema(schema.items)} value={value} />
  }
  const text = String(value)
  const source = sources[schema['x-ref'] ?? '']
  if (source) return <Name source={source} id={text} />
  if (schema.writeOnly || schema.format === 'password') return <strong>•••</strong>
  if (typeof value === 'boolean') return <strong>{value ? t.yes : t.no}</strong>
  return <strong>{schema.enum || 'const' in schema ? labels.choice(text, schema) : text}</strong>
}
