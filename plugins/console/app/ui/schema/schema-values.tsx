import { isEqual, isPlainObject } from 'es-toolkit'
import { Fragment, useMemo } from 'react'
import type { NameSource } from '../../api/name-sources.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useName } from '../name-picker.tsx'
import {
  asRecord,
  matchesBranch,
  getProperties,
  parseRootSchema,
  normalizeSchema,
  type Schema,
} from './json-schema.ts'
import { useLabels } from './labels.ts'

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

const findBranch = (schema: Schema, value: unknown): Schema =>
  schema.anyOf?.map(normalizeSchema).find((branch) => matchesBranch(branch, value)) ?? schema

function Entries({ schema, value, sources, except }: Props & { schema: Schema }) {
  const labels = useLabels()
  const properties = getProperties(schema)
  const values = asRecord(value)
  return [...new Set([...Object.keys(properties), ...Object.keys(values)])]
    .filter((key) => key !== except && values[key] != null && !isEqual(values[key], properties[key]?.default))
    .map((key, index) => (
      <Fragment key={key}>
        {index > 0 && ' · '}
        {labels.property(key, properties[key] ?? {})}:{' '}
        <Value schema={properties[key] ?? {}} value={values[key]} sources={sources} />
      </Fragment>
    ))
}

const Name = ({ source, id }: { source: NameSource; id: string }) => <strong>{useName(source, id)}</strong>

function Value({ schema: given, value, sources }: Props & { schema: Schema }) {
  const t = useTexts(common)
  const labels = useLabels()
  const schema = findBranch(given, value)
  if (isPlainObject(value))
    return (
      <>
        (<Entries schema={schema} value={value} sources={sources} />)
      </>
    )
  if (Array.isArray(value)) {
    if (value.length === 0) return <strong>{t.none}</strong>
    return value.map((item: unknown, index) => (
      <Fragment key={index}>
        {index > 0 && ', '}
        <Value schema={normalizeSchema(schema.items)} value={item} sources={sources} />
      </Fragment>
    ))
  }
  const text = String(value)
  const source = sources[schema['x-ref'] ?? '']
  if (source) return <Name source={source} id={text} />
  if (schema.writeOnly || schema.format === 'password') return <strong>•••</strong>
  if (typeof value === 'boolean') return <strong>{value ? t.yes : t.no}</strong>
  return <strong>{schema.enum || 'const' in schema ? labels.choice(text) : text}</strong>
}
