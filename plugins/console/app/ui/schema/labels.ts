import { usePluginText } from '../../i18n/plugins.ts'
import { defineTexts, useTexts } from '../../i18n/texts.ts'
import { asRecord, humanize, getNamedValues, getProperties, type Schema } from './json-schema.ts'

const texts = defineTexts<Record<string, string> & Record<'variant' | 'value', string>>({
  en: {
    variant: 'Variant',
    value: 'Value',
    string: 'Text',
    number: 'Number',
    integer: 'Whole number',
    boolean: 'Yes or no',
    array: 'List',
  },
  ru: {
    variant: 'Вариант',
    value: 'Значение',
    string: 'Текст',
    number: 'Число',
    integer: 'Целое число',
    boolean: 'Да или нет',
    array: 'Список',
  },
})

/**
 * Returns functions that label the parts of a schema. The labels are in the viewer's language if the plugin has a
 * translation.
 */
export function useLabels() {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const property = (key: string, { title }: Schema) => pluginText(title ?? humanize(key))

  function choice(value: string, schema: Schema): string {
    const title = schema.constants?.find((each) => String(each.const) === value)?.title
    if (title) return pluginText(title)
    // An identifier such as `lowSec` or `Hangar_Take_1` is split into words. Any other value is shown as its author
    // wrote it.
    const isIdentifier = /^[a-z]+([A-Z_][a-z]+)*$|^[A-Z][a-z]+(_[A-Za-z\d]+)+$/.test(value)
    return pluginText(value) === value && isIdentifier ? pluginText(humanize(value)) : pluginText(value)
  }

  /** Writes an object that has a name on one short line, such as "Capital Ships 4" or "Jita (System)". */
  function named(schema: Schema, object: unknown): string {
    const values = asRecord(object)
    const parts = getNamedValues(schema).flatMap(([key, each]) => {
      const value = values[key]
      if (typeof value === 'number') return String(value)
      return typeof value === 'string' && value ? `(${each.enum ? choice(value, each) : value})` : []
    })
    return [String(values.name), ...parts].join(' ')
  }

  function branch(schema: Schema): string {
    if (schema.title) return pluginText(schema.title)
    const properties = Object.entries(getProperties(schema))
    const tag = [schema, ...properties.map(([, each]) => each)].find((each) => 'const' in each)
    if (tag) return choice(String(tag.const), tag)
    const parts =
      schema.enum?.map((each) => choice(String(each), schema)) ??
      properties.map(([key, each]) => property(key, each))
    return (
      parts.join(', ') || (schema['x-ref'] ? humanize(schema['x-ref']) : (t[String(schema.type)] ?? 'JSON'))
    )
  }

  const hint = ({ description }: Schema) => description && pluginText(description)
  return { variant: t.variant, value: t.value, property, choice, named, branch, hint }
}
