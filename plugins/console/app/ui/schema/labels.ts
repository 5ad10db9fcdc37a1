import { usePluginText } from '../../i18n/plugins.ts'
import { defineTexts, useTexts } from '../../i18n/texts.ts'
import { humanize, getProperties, type Schema } from './json-schema.ts'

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
  // An identifier such as `lowSec` is split into words. Any other value is shown as its author wrote it.
  const choice = (value: string) =>
    pluginText(value) === value && /^[a-z]+([A-Z_][a-z]+)*$/.test(value) ? humanize(value) : pluginText(value)

  function branch(schema: Schema): string {
    if (schema.title) return pluginText(schema.title)
    const properties = Object.entries(getProperties(schema))
    const tag = [schema, ...properties.map(([, each]) => each)].find((each) => 'const' in each)
    if (tag) return choice(String(tag.const))
    const parts = schema.enum?.map(String).map(choice) ?? properties.map(([key, each]) => property(key, each))
    return (
      parts.join(', ') || (schema['x-ref'] ? humanize(schema['x-ref']) : (t[String(schema.type)] ?? 'JSON'))
    )
  }

  const hint = ({ description }: Schema) => description && pluginText(description)
  return { variant: t.variant, value: t.value, property, choice, branch, hint }
}
