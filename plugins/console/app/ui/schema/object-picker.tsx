import { requestPluginQuery } from '../../api/plugin-query.ts'
import type { FieldProps } from '../fields.tsx'
import { Chip, Picker } from '../picker.tsx'
import { asList, asRecord, type Schema } from './json-schema.ts'
import { useLabels } from './labels.ts'
import { toSelection, toStoredValue } from './query-results.ts'

/** Lets the user pick objects whose schema has `x-search`. The value is the list of the whole objects. */
export function ObjectPicker({ schema, ...field }: FieldProps<unknown[]> & { schema: Schema }) {
  const labels = useLabels()
  const query = {
    name: schema['x-search'] ?? '',
    argument: 'search',
    selection: `${toSelection(schema)} detail`,
  }
  // Things of different kinds can have the same id, and a thing that was renamed is still the same.
  const idKeys = Object.keys(schema.properties ?? {}).filter((key) => key !== 'name')
  const getId = (value: unknown) =>
    encodeURIComponent(JSON.stringify(idKeys.map((key) => asRecord(value)[key])))

  async function search(text: string) {
    return asList(await requestPluginQuery(query, text)).map((result) => {
      const { name, detail } = asRecord(result)
      const value = toStoredValue(schema, result)
      return { id: getId(value), name: String(name), detail: typeof detail === 'string' ? detail : '', value }
    })
  }

  return (
    <Picker
      {...field}
      source={{ key: JSON.stringify(query), search }}
      getId={getId}
      onPick={({ value }) => value}
      renderChip={(value, onRemove) => <Chip name={labels.named(schema, value)} onRemove={onRemove} />}
    />
  )
}
